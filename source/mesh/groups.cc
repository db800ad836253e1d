#include <alisio/mesh/groups.h>

#include <alisio/base/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <map>

namespace alisio {
namespace {
/// The parts that a name claims. The exact name goes before one in other capitals, and both before a number.
std::vector<int> parts_called(const std::vector<Membership>& parts, const std::string& name) {
  const std::vector<std::function<bool(const Group&)>> rules{
      [&](const Group& group) { return group.name == name; },
      [&](const Group& group) { return same_name(group.name, name); },
      [&](const Group& group) { return parse_integer(name) == group.number; }};
  std::vector<int> found;
  for (auto rule = rules.begin(); rule != rules.end() && found.empty(); ++rule)
    for (int part = 0; part < count(parts); ++part)
      if (std::any_of(parts[part].begin(), parts[part].end(), *rule))
        found.push_back(part);
  return found;
}
} // namespace

std::vector<int> assign_groups(const std::vector<Membership>& parts, const std::vector<Setting>& names) {
  std::vector<int> owners(parts.size(), -1);
  int rest = -1;
  for (int n = 0; n < count(names); ++n) {
    if (same_name(names[n].text, "all")) {
      rest = n;
      continue;
    }
    const std::vector<int> claimed = parts_called(parts, names[n].text);
    if (claimed.empty()) {
      std::vector<std::string> valid = group_names(parts);
      if (std::find(valid.begin(), valid.end(), "all") == valid.end())
        valid.emplace_back("all");
      names[n].reject(
          "the mesh has no such group of this kind (cells for a Material, outer faces for a Boundary). " +
          suggest(names[n].text, valid, "groups"));
    }
    for (const int part : claimed) {
      if (owners[part] >= 0)
        names[n].reject(
            fmt::format("this group overlaps with '{}' ({}). Name each part of the mesh once, or use 'all' "
                        "for the rest. The groups are: {}.",
                        excerpt(names[owners[part]].text), names[owners[part]].origin,
                        excerpt(join(group_names(parts)), 600)));
      owners[part] = n;
    }
  }
  std::replace(owners.begin(), owners.end(), -1, rest);
  return owners;
}

std::string describe(const Membership& groups) {
  return groups.empty() ? "no group" : excerpt(join(group_names({groups}), " and "), 200);
}

std::vector<std::string> group_names(const std::vector<Membership>& parts) {
  std::map<int, std::string> by_number;
  for (const Membership& groups : parts)
    for (const Group& group : groups)
      by_number.emplace(group.number, group.name);
  std::vector<std::string> names;
  names.reserve(by_number.size());
  for (const auto& [number, name] : by_number)
    names.push_back(name.empty() ? std::to_string(number) : name);
  return names;
}

} // namespace alisio
