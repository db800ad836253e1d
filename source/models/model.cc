#include <alisio/models/model.h>

#include <alisio/base/error.h>

#include <algorithm>

namespace alisio {
namespace {
std::vector<ModelEntry>& registry() {
  static std::vector<ModelEntry> entries;
  return entries;
}

std::string list_of_models() {
  std::string list;
  for (const ModelEntry& entry : models())
    list += fmt::format("\n  {:12}{}", entry.name, entry.description);
  return list;
}

const ModelEntry& entry_named(const std::string& name) {
  for (const ModelEntry& entry : models())
    if (entry.name == name)
      return entry;
  throw InputError("There is no model '{}'. The models are:{}", name, list_of_models());
}

std::string read_model_name(const Section& root, const std::string& fallback) {
  std::vector<std::string> names;
  for (const ModelEntry& entry : models())
    names.push_back(entry.name);
  return root.choice({"Model", "What to simulate"}, names, fallback);
}

std::string chosen_model(const Section& root) {
  root.require(root.has("Model"), "Model",
               "Add a line `set Model = ...` with one of these:" + list_of_models());
  return read_model_name(root, models().empty() ? "" : models().front().name);
}
} // namespace

void register_model(ModelEntry entry) {
  const auto later = [&](const ModelEntry& other) { return other.name > entry.name; };
  const auto place = std::find_if(registry().begin(), registry().end(), later);
  registry().insert(place, std::move(entry));
}

const std::vector<ModelEntry>& models() {
  return registry();
}

Parameters describe_model(const std::string& name) {
  const ModelEntry& entry = entry_named(name);
  Parameters description = Parameters::blank_for_description();
  read_model_name(description.root(), name);
  entry.create(description.root());
  return description;
}

std::unique_ptr<Model> create_model(const Parameters& parameters) {
  std::vector<Parameters> known;
  for (const ModelEntry& entry : models())
    known.push_back(describe_model(entry.name));
  std::unique_ptr<Model> model;
  try {
    model = entry_named(chosen_model(parameters.root())).create(parameters.root());
  } catch (const InputError&) {
    parameters.check_spelling(known); // a key is often missing because it is misspelt
    throw;
  }
  parameters.check_all_read(known);
  return model;
}

Summary run_model(const Parameters& parameters, const RunOptions& options) {
  const std::unique_ptr<Model> model = create_model(parameters);
  const std::string name = chosen_model(parameters.root());
  if (options.resume && !model->can_resume())
    throw InputError(
        "Cannot resume: this case, with Model = {}, is not a march in time and has no checkpoints. "
        "Run it without --resume.",
        name);
  return Run::perform(options, parameters.resolved(), [&](Run& run) {
    run.summary.set("model", name);
    model->run(run);
  });
}

} // namespace alisio
