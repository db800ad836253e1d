#pragma once

#include <alisio/app/command.h>

namespace alisio {

struct CommandLine {
  /// Throws an InputError for arguments that make no sense. Needs no MPI.
  static CommandLine parse(std::vector<std::string> arguments);

  /// The answer to `--help` or `--version`. If there is one, there is no command.
  std::string answer;
  const Command* command = nullptr;
  Invocation invocation;
  int threads = 1;
  bool quiet = false;
};

} // namespace alisio
