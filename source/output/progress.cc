#include <alisio/output/progress.h>

#include <alisio/base/log.h>

#include <algorithm>
#include <cmath>

namespace alisio {

Progress::Progress(std::string quantity, double end, std::string unit)
    : quantity_(std::move(quantity)), unit_(std::move(unit)), end_(end) {}

void Progress::reached(double position) {
  // The first piece of a task often brings its set-up with it, and says nothing about the pace.
  if (!watch_) {
    watch_.emplace();
    start_ = position;
  }
  const double elapsed = watch_->seconds();
  if (elapsed < next_line_ || position <= start_)
    return;
  // Lines come further apart as the task goes on, so that a run of days leaves a short log.
  next_line_ = elapsed + std::clamp(0.1 * elapsed, 2.0, 300.0);
  const double left = elapsed * std::max(0.0, end_ - position) / (position - start_);
  log::info("{} {:.6g} of {:.6g}{} ({:.0f} %), about {} left", quantity_, position, end_,
            unit_.empty() ? "" : " " + unit_, std::floor(100 * position / end_), duration_text(left));
}

std::string duration_text(double seconds) {
  if (seconds < 9.95)
    return fmt::format("{:.{}f} s", seconds, seconds < 0.995 ? 2 : 1);
  const long long whole = std::llround(seconds), minutes = std::llround(seconds / 60);
  if (whole < 60)
    return fmt::format("{} s", whole);
  if (whole < 3600)
    return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", minutes / 60, minutes % 60);
}

} // namespace alisio
