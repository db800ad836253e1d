#pragma once

#include <alisio/base/stopwatch.h>

#include <string>

namespace alisio {

/// Logs how far a long task has come and the time that is left, every few seconds. Cheap at every step.
class Progress {
public:
  /// The task goes from `start` to `end` in `unit`: `Progress("Time", 0, 5440, "s")`.
  Progress(std::string quantity, double start, double end, std::string unit = {});

  void reached(double position);

private:
  std::string quantity_, unit_;
  double end_;
  Stopwatch watch_;
  double start_, next_line_;
};

/// Such as `0.52 s`, `3 min 20 s` or `2 h 05 min`.
std::string duration_text(double seconds);

} // namespace alisio
