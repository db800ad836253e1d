#pragma once

#include <alisio/input/parameters.h>
#include <alisio/mesh/mesh_description.h>

namespace alisio {

/// For each region or patch, the index of the subsection name that claims it, or -1. A name is a group's name
/// or number, or `all` for whatever no other names. An unknown name, or two names for the same cells or
/// faces, throws an InputError that lists the mesh's groups.
std::vector<int> assign_groups(const std::vector<Membership>& parts, const std::vector<Setting>& names);

/// For messages: `carbon`, `7`, or `no group`.
std::string describe(const Membership& groups);
/// Each group that occurs, once, by its name or else its number.
std::vector<std::string> group_names(const std::vector<Membership>& parts);

} // namespace alisio
