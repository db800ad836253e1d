#pragma once

#include <string>

namespace alisio {

/// The bytes of a `.msh` file, fit to give to Gmsh.
struct CheckedMsh {
  std::string bytes;
  double version = 0;
};

/// Gmsh runs a file it does not recognise as a script, trusts the counts in it, and takes a truncated one for
/// complete. This throws an InputError for all three, and decodes a text file.
CheckedMsh check_msh(std::string bytes, const std::string& name);

} // namespace alisio
