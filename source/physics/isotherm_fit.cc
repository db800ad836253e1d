#include <alisio/physics/isotherm_fit.h>

#include <algorithm>

namespace alisio {
namespace {
using Kind = Isotherm::Kind;
constexpr double freundlich_smoothing = 1e-9;

/// Each law is q* = scale · f(c, shape). For a given shape the best scale is Σ q f / Σ f², which leaves a
/// search in one variable.
IsothermFit fit_scale(Kind kind, double shape, const Vector& concentrations, const Vector& loadings) {
  IsothermFit fit{kind == Kind::linear     ? Isotherm::linear(1)
                  : kind == Kind::langmuir ? Isotherm::langmuir(1, shape)
                                           : Isotherm::freundlich(1, shape, freundlich_smoothing)};
  double qf = 0, ff = 0;
  for (std::size_t i = 0; i < loadings.size(); ++i) {
    const double f = fit.isotherm.loading(concentrations[i]);
    qf += loadings[i] * f;
    ff += f * f;
  }
  fit.isotherm.scale = qf / ff;
  double squares = 0;
  for (std::size_t i = 0; i < loadings.size(); ++i) {
    const double error = std::abs(loadings[i] - fit.isotherm.loading(concentrations[i]));
    squares += error * error;
    fit.largest_error = std::max(fit.largest_error, error);
  }
  fit.standard_error = std::sqrt(squares / (count(loadings) - (kind == Kind::linear ? 1 : 2)));
  return fit;
}
} // namespace

IsothermFit fit_isotherm(Kind kind, const Vector& concentrations, const Vector& loadings) {
  if (kind == Kind::linear)
    return fit_scale(kind, 0, concentrations, loadings);

  // From almost a straight line to almost a step.
  const double highest = *std::max_element(concentrations.begin(), concentrations.end());
  double low = kind == Kind::langmuir ? 1e-3 / highest : 0.05,
         high = kind == Kind::langmuir ? 1e9 / highest : 1.9;
  // Each pass samples the interval evenly in the logarithm, and narrows it to the best sample's neighbours.
  constexpr int passes = 9, steps = 40;
  IsothermFit best = fit_scale(kind, low, concentrations, loadings);
  for (int pass = 0; pass < passes; ++pass) {
    const double ratio = std::pow(high / low, 1.0 / steps);
    for (int step = 1; step <= steps; ++step) {
      const IsothermFit trial =
          fit_scale(kind, std::min(low * std::pow(ratio, step), high), concentrations, loadings);
      if (trial.standard_error < best.standard_error)
        best = trial;
    }
    low = std::max(low, best.isotherm.shape / ratio);
    high = std::min(high, best.isotherm.shape * ratio);
  }
  return best;
}

std::vector<IsothermFit> fit_isotherms(const Vector& concentrations, const Vector& loadings) {
  std::vector<IsothermFit> fits;
  for (const Kind kind : {Kind::linear, Kind::langmuir, Kind::freundlich})
    fits.push_back(fit_isotherm(kind, concentrations, loadings));
  const double rounding = 1e-9 * *std::max_element(loadings.begin(), loadings.end());
  std::stable_sort(fits.begin(), fits.end(), [&](const IsothermFit& a, const IsothermFit& b) {
    return std::max(a.standard_error, rounding) < std::max(b.standard_error, rounding);
  });
  return fits;
}

} // namespace alisio
