// The program with one more model, which fails on request in each way that a model can.

#include <alisio/app/application.h>
#include <alisio/base/error.h>
#include <alisio/models/model.h>
#include <alisio/output/checkpoints.h>
#include <alisio/output/table_writer.h>

#include <sys/resource.h>

#include <csignal>

namespace alisio {
namespace {
class FaultyModel : public Model {
public:
  explicit FaultyModel(const Section& root)
      : fault_(root.choice({"Fault", "What happens at the last step"},
                           {"none", "input", "numerical", "memory", "library", "crash", "disk"}, "none")),
        rank_(
            root.optional_integer({"Rank", "Where it happens; everywhere if not set"}, Range::at_least(0))) {}

  void validate(const Communicator& /*communicator*/) override {}
  bool can_resume() const override { return true; }

  void run(Run& run) override {
    Checkpoints checkpoints(run, {}, {"Fault"});
    TableWriter table(run, "steps.csv", {"step"});
    for (auto step = checkpoints.resumed().step + 1; step <= 2; ++step) {
      if (step == 2 && rank_.value_or(run.communicator().rank()) == run.communicator().rank())
        fail();
      for (int row = 0; row < 1000; ++row)
        table.add_row({run.communicator().max(static_cast<double>(step))});
      checkpoints.save({step}, {}, 0);
    }
  }

private:
  void fail() const {
    if (fault_ == "input")
      throw InputError("The input is at fault.");
    if (fault_ == "numerical")
      throw NumericalError("The method is at fault.");
    if (fault_ == "memory")
      throw std::bad_alloc();
    if (fault_ == "library")
      throw std::runtime_error("\n-----\nAn error occurred in line <1>\nAdditional information:\n    The\n "
                               "gist.\nStacktrace:\n#0");
    if (fault_ == "crash")
      std::raise(SIGSEGV);
    const rlimit room_for_some_rows = {3001, 3001};
    if (fault_ == "disk")
      setrlimit(RLIMIT_FSIZE, &room_for_some_rows);
  }

  std::string fault_;
  std::optional<int> rank_;
};

const ModelRegistration<FaultyModel> registration("faulty", "Fails on request");
} // namespace
} // namespace alisio

int main(int argc, char** argv) {
  return alisio::run_application(argc, argv);
}
