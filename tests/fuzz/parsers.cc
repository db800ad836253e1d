// libFuzzer's entry to the project's own parsers; `run` builds it. A parser may throw an Error, and nothing
// else.

#include <alisio/base/error.h>
#include <alisio/base/log.h>
#include <alisio/base/text.h>
#include <alisio/base/text_file.h>
#include <alisio/input/date.h>
#include <alisio/input/expression.h>
#include <alisio/input/isotherm_table.h>
#include <alisio/input/matrix_file.h>
#include <alisio/input/observations.h>
#include <alisio/input/probes.h>
#include <alisio/input/schedule.h>
#include <alisio/mesh/box.h>
#include <alisio/mesh/geometry_script.h>
#include <alisio/mesh/mesh_survey.h>
#include <alisio/mesh/msh_check.h>
#include <alisio/mesh/preparation.h>
#include <alisio/mesh/vtk_reader.h>
#include <alisio/output/archive.h>
#include <alisio/physics/isotherm_fit.h>

#include <fstream>
#include <functional>

namespace alisio {
namespace {
void expect(bool holds) {
  if (!holds)
    std::abort();
}

/// In the working directory, which `run` makes for the purpose.
std::filesystem::path as_file(const std::string& bytes) {
  std::ofstream("input", std::ios::binary) << bytes;
  return "input";
}

/// Whether a file with this word could make its parser read outside the working directory.
bool names_other_folders(const std::string& bytes, const std::string& word) {
  const std::string text = fold(decode_text(bytes, "input"));
  return text.find(word) != std::string::npos && text.find_first_of("/\\~") != std::string::npos;
}

std::string read_keys(const Parameters& parameters) {
  const Section root = parameters.root(), mesh = root.section("Mesh");
  root.choice({"Model", ""}, {"filter", "wind"}, "filter");
  root.flag({"Steady", ""}, false);
  mesh.optional_corners({"Box", ""});
  mesh.numbers({"Cells", ""}, Range::positive());
  mesh.integer({"Refinements", ""}, Range::any(), 0);
  for (const Section& boundary : root.named_sections("Boundary", ""))
    boundary.text({"Value", ""}, "0");
  parameters.check_all_read();
  return parameters.resolved();
}

void parameters(const std::string& bytes) {
  if (names_other_folders(bytes, "include"))
    return;
  const std::string resolved = read_keys(Parameters::from_file(as_file(bytes)));
  try {
    expect(read_keys(Parameters::from_text(resolved)) == resolved);
  } catch (const Error&) {
    expect(false);
  }
}

void expression(const std::string& bytes) {
  VectorExpression({bytes, "input"})({0.5, -2, 0}, 3);
}

void table(const std::string& bytes) {
  const Table rows = Table::from_text(bytes, "input", {"name", "time", "x"});
  const int x = rows.column({"x"});
  rows.unit(x);
  for (Index r = 0; r < rows.n_rows(); ++r)
    expect(std::isfinite(rows.optional_number(r, x).value_or(0)));
  for (const double moment : rows.times(rows.column({"time"})))
    format_date(moment);
}

void stations(const std::string& bytes) {
  if (names_other_folders(bytes, "list"))
    return;
  Terrain terrain;
  terrain.elevation = terrain.roughness = {{{{0, 0}, {1000, 1000}}}, {0.03F}};
  for (const ObservedRecord& record : read_observations(as_file(bytes), terrain).records)
    for (const Observation& observation : record.observations)
      expect(std::isfinite(record.time + norm(observation.wind)));
}

void schedule(const std::string& bytes) {
  for (const Schedule& rates : read_schedules(as_file(bytes), {{"SO2", "NOx"}, {{"g/s", 1e-3}}}, 1.6e9))
    expect(rates.at(100) >= 0 && std::isfinite(rates.at(100)));
}

void isotherm(const std::string& bytes) {
  const IsothermTable points = read_isotherm_table({as_file(bytes), 298.0, 0.058, {}});
  expect(std::isfinite(fit_isotherms(points.concentrations, points.loadings).front().standard_error));
}

void vtk(const std::string& bytes) {
  MeshDescription mesh = read_vtk(bytes, "input").mesh;
  if (mesh.face_patch.empty())
    name_sides(mesh);
  log_survey(mesh);
  repair(mesh);
}

void geometry(const std::string& bytes) {
  const std::string text = decode_text(bytes, "input");
  if (text.find('/', text.find_first_of("\"'")) == std::string::npos) // names no file in another folder
    GeometryScript{as_file(bytes)};
}

std::function<void(const std::string&)> parser_called(const std::string& name) {
  const std::map<std::string, std::function<void(const std::string&)>> parsers{
      {"parameters", parameters},
      {"expression", expression},
      {"table", table},
      {"stations", stations},
      {"schedule", schedule},
      {"probes", [](const std::string& bytes) { read_probes(as_file(bytes), 3); }},
      {"archive", [](const std::string& bytes) { Archive::read(as_file(bytes), "checkpoint part", 1); }},
      {"isotherm", isotherm},
      {"vtk", vtk},
      {"geometry", geometry},
      {"msh", [](const std::string& bytes) { check_msh(bytes, "input"); }},
      {"matrix", [](const std::string& bytes) { read_matrix(as_file(bytes)); }},
      {"vector", [](const std::string& bytes) { read_vector(as_file(bytes)); }}};
  return parsers.at(name);
}
} // namespace
} // namespace alisio

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  static const auto parse = alisio::parser_called(std::getenv("ALISIO_PARSER"));
  alisio::log::reset();
  try {
    parse(std::string(data, size));
  } catch (const alisio::Error&) {
    return 0;
  }
  return 0;
}
