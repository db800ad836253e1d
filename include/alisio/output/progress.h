#pragma once

#include <alisio/base/stopwatch.h>

#include <optional>
#include <string>

namespace alisio {

/// Logs how far a long task has come and the time that is left, every few seconds. Cheap at every step.
class Progress {
public:
  /// The task ends at `end`, in `unit`: `Progress("Time", 5440, "s")`.
  Progress(std::string quantity, double end, std::string unit = {});

  void reached(double position);

private:
  std::string quantity_, unit_;
  double end_;
  std::optional<Stopwatch> watch_;
  double start_ = 0, next_line_ = 1;
};

/// Such as `0.52 s`, `3 min 20 s` or `2 h 05 min`.
std::string duration_text(double seconds);

} // namespace alisio
