#pragma once

#include <alisio/input/parameters.h>

namespace alisio {

/// The absolute path of the existing file that one file names in another, whose folder is `folder`. The name
/// may be quoted, start with `~/`, or have Windows' backslashes. If there is no such file, the setting is
/// rejected with the nearest name in the folder.
std::filesystem::path locate_file(const Setting& name, const std::filesystem::path& folder);

} // namespace alisio
