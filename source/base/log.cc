#include <alisio/base/log.h>

#include <alisio/base/communicator.h>
#include <alisio/base/error.h>

#include <algorithm>
#include <fstream>
#include <iostream>

namespace alisio::log {
namespace {
struct State {
  bool quiet = false;
  std::string backlog; // lines from before there was a file
  std::ofstream file;
  std::vector<std::string> warnings;
};

State& state() {
  static State the_state;
  return the_state;
}

void record(const std::string& line) {
  if (state().file.is_open())
    state().file << line << std::endl;
  else
    state().backlog += line + '\n';
}
} // namespace

void write_line(const std::string& line) {
  if (!Communicator::world().is_root())
    return;
  record(line);
  if (!state().quiet)
    std::cout << line << std::endl;
}

void write_warning(const std::string& warning) {
  std::vector<std::string>& given = state().warnings;
  if (std::find(given.begin(), given.end(), warning) != given.end())
    return;
  given.push_back(warning);
  if (!Communicator::world().is_root())
    return;
  record("Warning: " + warning);
  std::cerr << "Warning: " << warning << std::endl;
}

const std::vector<std::string>& warnings() {
  return state().warnings;
}
void set_quiet(bool quiet) {
  state().quiet = quiet;
}
bool is_quiet() {
  return state().quiet;
}

void copy_to(const std::filesystem::path& file) {
  if (!Communicator::world().is_root())
    return;
  state().file = std::ofstream(file, std::ios::app);
  if (!(state().file << state().backlog << std::flush))
    throw Error("Cannot write {}. Check the folder's permissions and the free disk space.", file.string());
  state().backlog.clear();
}

void reset() {
  state() = State{state().quiet, {}, {}, {}};
}

} // namespace alisio::log
