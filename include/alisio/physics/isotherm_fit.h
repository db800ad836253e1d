#pragma once

#include <alisio/physics/isotherm.h>

namespace alisio {

struct IsothermFit {
  Isotherm isotherm;
  /// √(Σ (q − q*(c))² / (points − constants)) in kg/kg, so a second constant has to earn its place.
  double standard_error = 0;
  /// The largest |q − q*(c)|, in kg/kg.
  double largest_error = 0;
};

/// Least squares in the loading, for a linear, Langmuir or Freundlich isotherm. It takes at least three
/// points, with concentrations in kg/m³ that are not negative and not all zero.
IsothermFit fit_isotherm(Isotherm::Kind kind, const Vector& concentrations, const Vector& loadings);

/// All three, the one with the least standard error first. The linear one wins a tie.
std::vector<IsothermFit> fit_isotherms(const Vector& concentrations, const Vector& loadings);

} // namespace alisio
