#pragma once

#include <array>
#include <csignal>

namespace alisio {

/// While it lives, SIGTERM, SIGINT and SIGUSR1 are noted and do not end the process. A second Ctrl-C does.
class StopRequest {
public:
  StopRequest();
  ~StopRequest();
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;

  /// On this rank.
  bool was_made() const;

private:
  static constexpr std::array<int, 3> signals = {SIGTERM, SIGINT, SIGUSR1};
  std::array<struct sigaction, 3> previous_{};
};

} // namespace alisio
