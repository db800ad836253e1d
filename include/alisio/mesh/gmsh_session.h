#pragma once

#include <functional>
#include <string>
#include <vector>

namespace alisio {

/// Runs work that calls the Gmsh API, silently, on one thread and without the user's Gmsh preferences.
/// An error of Gmsh's becomes an InputError about `subject`. `options` are those of Gmsh's command line.
void with_gmsh(const std::string& subject, const std::function<void()>& work,
               std::vector<std::string> options = {});

/// Throws an InputError if Gmsh has reported an error since the session began.
void check_gmsh(const std::string& subject);

} // namespace alisio
