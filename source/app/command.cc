#include <alisio/app/command.h>

#include <algorithm>

namespace alisio {
namespace {
std::vector<Command>& registry() {
  static std::vector<Command> entries;
  return entries;
}
} // namespace

Parameters Invocation::overridden(Parameters parameters) const {
  for (const std::string& assignment : assignments)
    parameters.set(assignment);
  return parameters;
}

CommandRegistration::CommandRegistration(Command command) {
  const auto later = [&](const Command& other) { return other.name > command.name; };
  const auto place = std::find_if(registry().begin(), registry().end(), later);
  registry().insert(place, std::move(command));
}

const std::vector<Command>& commands() {
  return registry();
}

} // namespace alisio
