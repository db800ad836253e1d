#pragma once

#include <alisio/input/parameters.h>
#include <alisio/output/run.h>

namespace alisio {

/// What `set Model = ...` chooses. A model is constructed from the root Section, and its constructor only
/// reads settings: it opens no mesh and does no work, since it also serves to describe the model, on
/// placeholder values. It registers itself in its own file:
///
///     const ModelRegistration<FilterModel> registration("filter", "An adsorption front in a packed bed");
class Model {
public:
  virtual ~Model() = default;

  /// For `--validate`: opens and checks every input file, logs what it found, and solves nothing. Collective.
  virtual void validate(const Communicator& communicator) = 0;

  /// The summary's `model`, `ranks`, `threads` and `seconds` are filled in afterwards. Collective.
  virtual void run(Run& run) = 0;

  /// Whether these settings make a march with Checkpoints. If not, `--resume` is refused.
  virtual bool can_resume() const { return false; }
};

struct ModelEntry {
  std::string name, description;
  std::function<std::unique_ptr<Model>(const Section& root)> create;
};

void register_model(ModelEntry entry);
/// In alphabetical order.
const std::vector<ModelEntry>& models();

template <typename Kind>
struct ModelRegistration {
  ModelRegistration(const char* name, const char* description) {
    register_model({name, description, [](const Section& root) { return std::make_unique<Kind>(root); }});
  }
};

/// Every key of a model, with its default: for `commented()` and `reference()`.
Parameters describe_model(const std::string& name);

/// The model that the parameters name. Throws for any key that it does not know.
std::unique_ptr<Model> create_model(const Parameters& parameters);

/// Creates the model and runs it into the folder, as the program does. Collective.
Summary run_model(const Parameters& parameters, const RunOptions& options);

} // namespace alisio
