#pragma once

#include <alisio/input/parameters.h>

namespace alisio {

/// The keys of a `Material` that describe a measured isotherm.
struct IsothermTableSettings {
  /// Nothing unless `Isotherm table` is set.
  static std::optional<IsothermTableSettings> read(const Section& material);

  std::filesystem::path file;
  /// In K and kg/mol, where the file needs them and does not give them.
  std::optional<double> temperature, molar_mass;
  /// In kg/m³. Points beyond it are left out.
  std::optional<double> highest_concentration;
};

/// At least three points of equilibrium, in kg/m³ and kg/kg.
struct IsothermTable {
  Vector concentrations, loadings;
};

/// Reads a table of loading against pressure or concentration, with units in its headings, or the adsorption
/// branch of a pyGAPS JSON file. A partial pressure p counts as the ideal gas's concentration p M / (R T).
IsothermTable read_isotherm_table(const IsothermTableSettings& settings);

} // namespace alisio
