#include <alisio/models/time_loop.h>

#include <alisio/base/log.h>
#include <alisio/base/vectorised.h>
#include <alisio/mesh/mesh_loading.h>
#include <alisio/models/march_inspection.h>
#include <alisio/models/march_recorder.h>
#include <alisio/output/progress.h>
#include <alisio/solver/partitioned_layout.h>

#include <ctime>

namespace alisio {

namespace {
/// What a march has used since this was constructed, frames and checkpoints included. Unlike wall time, these
/// depend little on what else the machine is doing.
struct MarchCosts {
  std::clock_t processor_time = std::clock();
  std::int64_t reductions = Communicator::reductions();
  GhostTraffic traffic = ghost_traffic();

  void report(Run& run) const {
    const MarchCosts now;
    run.summary.set("seconds/solve_processor",
                    static_cast<double>(now.processor_time - processor_time) / CLOCKS_PER_SEC);
    run.summary.set("parallel/reductions", now.reductions - reductions);
    run.summary.set("parallel/ghost_messages",
                    run.communicator().max(now.traffic.messages - traffic.messages));
    run.summary.set("parallel/ghost_values", run.communicator().max(now.traffic.values - traffic.values));
  }
};
} // namespace

TimeLoopSettings TimeLoopSettings::read(const Section& root) {
  TimeLoopSettings settings;
  settings.time = TimeSettings::read(root);
  settings.march = MarchSettings::read(root);
  settings.checkpoints = CheckpointSettings::read(root);
  settings.adaptivity = FrontFollower::Settings::read(root);
  settings.frames = FrameSchedule(root);
  settings.probes = probes_file(root);
  settings.probe_steps = read_probe_steps(root);
  return settings;
}

Domain TimeLoopSettings::make_domain(const Communicator& communicator, const MeshSettings& mesh,
                                     const std::vector<ScalarBoundary>& boundaries) const {
  // A mesh that adapts needs no strips: most of its cells are at the front.
  Domain domain = adaptivity.mesh.enabled() ? alisio::make_domain(communicator, mesh)
                                            : alisio::make_domain(communicator, mesh, boundaries);
  adaptivity.mesh.check(domain);
  return domain;
}

TimeLoop::TimeLoop(Run& run, const TimeLoopSettings& settings)
    : run_(run), settings_(settings),
      checkpoints_(run, settings.checkpoints,
                   {"Time/End", "Time/Maximum steps", "Solver", "Output/Frames", "Output/Probe steps"}),
      follower_(settings.adaptivity) {
  if (run.resumes())
    totals_ = checkpoints_.resumed().numbers;
}

void TimeLoop::march(const MeshSettings& mesh, const std::vector<ScalarBoundary>& boundaries,
                     const Discretise& discretise) {
  std::optional<TimedScope> setting_up(std::in_place, run_.seconds.setup);
  domain_.emplace(settings_.make_domain(run_.communicator(), mesh, boundaries));
  run_.resumes() ? resume(discretise) : start(discretise);
  MarchRecorder recorder(run_, settings_, domain_->dimension(), totals_["march"]);
  recorder.follow(*space_, *evolution_);

  const Clock clock = set_clock();
  const TimeStep last = clock[clock.last_number()];
  TimeStep first = *clock.begin();
  if (first.number > last.number) // nothing is left to do but to report again
    first = {first.number, last.end, totals_["step"][0], last.end + totals_["step"][0], 2};
  evolution_->transport().prepare(first);
  log::info("{} nodes, {} steps of {:g} s by {}", space_->layout()->n_global(), last.number, first.length,
            evolution_->transport().march().report().method);
  if (!run_.resumes())
    evolution_->begin();
  inspect_march(run_, settings_.march.solver, *space_, *evolution_, first, settings_.time.theta);
  setting_up.reset();
  if (!run_.resumes())
    recorder.record_start();

  const MarchCosts costs;
  Progress progress("Time", last.end, "s");
  for (const TimeStep step : clock) {
    {
      const TimedScope timed(run_.seconds.solve);
      [[maybe_unused]] const FlushDenormals flush;
      if (follower_.has_fallen_behind(*evolution_)) {
        recorder.flush();
        follow_front(discretise);
        recorder.follow(*space_, *evolution_);
      }
      evolution_->advance(step);
      recorder.record(step);
    }
    recorder.draw(step);
    progress.reached(step.end);
    if (step.left == 1 || checkpoints_.due(step.number)) {
      recorder.flush();
      save(step);
    }
  }
  costs.report(run_);
  evolution_->finish(run_, last.end);
  recorder.finish(last.number);
}

/// The initial state is evaluated afresh on each finer mesh.
void TimeLoop::start(const Discretise& discretise) {
  space_.emplace(*domain_);
  evolution_ = discretise(*space_);
  for (int level = 0;
       level < settings_.adaptivity.mesh.levels && follower_.refine_for_start(*domain_, *space_, *evolution_);
       ++level)
    evolution_ = discretise(*space_);
  follower_.remember(*evolution_);
}

void TimeLoop::resume(const Discretise& discretise) {
  const bool adaptive = settings_.adaptivity.mesh.enabled();
  if (adaptive)
    restore_refinement(*domain_, checkpoints_.n_blobs(), [&](int rank) { return checkpoints_.blob(rank); });
  space_.emplace(*domain_);
  evolution_ = discretise(*space_);
  std::vector<std::string> names;
  for (const Evolution::Field& field : evolution_->state())
    names.push_back(field.name);
  evolution_->set_state(checkpoints_.fields(names, space_->positions()));
  if (adaptive)
    follower_.restore(checkpoints_.fields({FrontFollower::field_name}, space_->positions())[0],
                      totals_.at("front")[0], *evolution_);
}

/// A resumed run keeps the step that it started with, whatever has become of its mesh.
Clock TimeLoop::set_clock() {
  const TimeSettings& time = settings_.time;
  Vector& step = totals_["step"];
  if (step.empty())
    step = {time.step_length([&] { return evolution_->transport().crossing_time(time.end); })};
  const MarchState done = run_.resumes() ? checkpoints_.resumed() : MarchState{};
  const double end =
      time.max_steps
          ? std::min(time.end, done.time + static_cast<double>(*time.max_steps - done.step) * step[0])
          : time.end;
  if (end < done.time - step[0] / 2)
    time.end_origin.reject(fmt::format("The run has already reached {:g} s in {} steps. Set a later end.",
                                       done.time, done.step));
  return {end, step[0], done.step, done.time};
}

void TimeLoop::follow_front(const Discretise& discretise) {
  std::vector<Evolution::Field> state = evolution_->state();
  if (follower_.adapt_to(state, *domain_, *space_)) {
    evolution_.reset();
    evolution_ = discretise(*space_);
    std::vector<Vector> fields;
    fields.reserve(state.size());
    for (Evolution::Field& field : state)
      fields.push_back(std::move(field.values));
    evolution_->set_state(fields);
  }
  follower_.remember(*evolution_);
}

void TimeLoop::save(const TimeStep& step) {
  std::vector<Evolution::Field> fields = evolution_->state();
  MarchState state{step.number, step.end, totals_};
  if (settings_.adaptivity.mesh.enabled()) {
    fields.push_back({FrontFollower::field_name, follower_.remembered(*evolution_)});
    state.numbers["front"] = {follower_.range()};
    state.blob = save_refinement(*domain_);
  }
  for (const Evolution::Field& field : fields)
    state.fields[field.name] = &field.values;
  checkpoints_.save(state, space_->positions(), space_->layout()->n_owned());
}

} // namespace alisio
