#include <alisio/output/frame_schedule.h>

namespace alisio {

FrameSchedule::FrameSchedule(const Section& root)
    : frames_(root.section("Output").integer(
          {"Frames",
           "For ParaView, at equal times after the one at the start; 0 for none. A steady state has one"},
          Range::at_least(0), FrameSchedule().frames_)) {}

bool FrameSchedule::is_due(double from, double to, double end) const {
  const auto frames_until = [&](double time) {
    return std::floor((time + 1e-6 * (to - from)) / end * frames_);
  };
  return frames_until(to) > frames_until(from);
}

int read_probe_steps(const Section& root) {
  return root.section("Output").integer({"Probe steps", "Steps between two readings of the probes"},
                                        Range::at_least(1), 1);
}

} // namespace alisio
