#include <alisio/solver/continuation.h>

#include <algorithm>
#include <utility>

namespace alisio {
namespace {
/// A stage on the way only has to give a good guess for the next.
constexpr double stage_reduction = 1e-3;
constexpr double first_growth = 3, greatest_growth = 10, least_growth = 1.02;
constexpr int most_failures = 12;

struct Stage {
  /// Negative for a stage that there has not been.
  double lambda = -1;
  Vector x;
};

/// The last solution, or the secant through the last two against log λ if that has the smaller residual.
Vector predict(const Newton& newton, const Stage& before, const Stage& last, double lambda) {
  if (before.lambda <= 0)
    return last.x;
  const double factor = std::log(lambda / last.lambda) / std::log(last.lambda / before.lambda);
  Vector secant = last.x;
  for (std::size_t i = 0; i < secant.size(); ++i)
    secant[i] += factor * (last.x[i] - before.x[i]);
  return newton.residual_at(secant, lambda) < newton.residual_at(last.x, lambda) ? secant : last.x;
}

/// A Jacobian that is singular or not finite is one more way for too long a stage to fail.
Newton::Result attempt(Newton& newton, Stage& stage, double enough) {
  try {
    return newton.solve(stage.x, stage.lambda, enough);
  } catch (const NumericalError& error) {
    const std::string message = error.what();
    return {"a Jacobian could not be factorised (" + message.substr(0, message.find(".\n")) + ")"};
  }
}
} // namespace

Continuation continue_to_one(Newton& newton, Vector& x, bool in_stages) {
  Continuation result;
  result.failure = newton.solve(x, 0, stage_reduction).failure;
  if (!result.failure.empty())
    return result;

  Stage before, last{0, x};
  double lambda = in_stages ? std::min(newton.system().first_lambda(x), 1.0) : 1, growth = first_growth;
  for (int n_failures = 0; last.lambda < 1;) {
    Stage next{lambda, predict(newton, before, last, lambda)};
    const Newton::Result outcome = attempt(newton, next, lambda < 1 ? stage_reduction : 0);
    result.failure = outcome.failure;
    if (outcome.failure.empty()) {
      ++result.n_stages;
      before = std::exchange(last, std::move(next));
      if (outcome.n_jacobians <= 3)
        growth = std::min(std::pow(growth, 1.5), greatest_growth);
      // A short last stage would cost as much as a full one.
      lambda = last.lambda * std::pow(growth, 1.3) >= 1 ? 1 : last.lambda * growth;
      continue;
    }
    result.failed_at = lambda;
    if (last.lambda > 0)
      growth = std::sqrt(lambda / last.lambda);
    lambda = last.lambda > 0 ? last.lambda * growth : lambda / greatest_growth;
    if (!in_stages || growth < least_growth || ++n_failures == most_failures)
      break;
  }

  // The stages on the way were solved only roughly. One just beyond a turning point may have no solution.
  for (Stage* stage : {&last, &before})
    if (!result.reached && stage->lambda >= 0 &&
        (stage->lambda == 1 || attempt(newton, *stage, 0).failure.empty())) {
      result.reached = stage->lambda;
      x = std::move(stage->x);
    }
  return result;
}

} // namespace alisio
