#pragma once

#include <string>
#include <string_view>

namespace alisio {

/// Any text, as it stands between the tags or in an attribute of HTML, SVG or XML.
std::string escaped(std::string_view text);

} // namespace alisio
