#include <alisio/solver/newton.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr double loosest_linear_tolerance = 1e-2;
/// Shamanskii's scheme keeps a Jacobian while its steps shrink the residual at least by this factor.
constexpr double slowest_contraction = 0.5;
/// Of a step. Continuation has a better remedy than very short steps, except at its start.
constexpr int most_halvings = 2, most_halvings_at_start = 30;
/// With weighted equations, evaluating the residual makes errors of about this times ‖x‖.
constexpr double rounding = 1e-15;
} // namespace

NewtonSettings NewtonSettings::read(const Section& root) {
  const Section section = root.section("Newton");
  NewtonSettings settings;
  settings.scheme = section.choice(
      {"Scheme",
       "'newton' takes a new Jacobian at every step; 'shamanskii' only when the old one is too slow"},
      {"newton", "shamanskii"}, settings.scheme);
  settings.max_steps =
      section.integer({"Maximum steps", "The Jacobians that one stage of continuation may take"},
                      Range::at_least(1), settings.max_steps);
  settings.continuation = section.flag(
      {"Continuation", "Whether to approach the Reynolds and Grashof numbers in stages, from creeping flow"},
      settings.continuation);
  return settings;
}

Newton::Newton(const NonlinearSystem& system, const NewtonSettings& settings, const SolverSettings& solver,
               const Vector& first_guess, Observer observe)
    : system_(system), settings_(settings), tolerance_(solver.tolerance), linear_(system, solver),
      observe_(std::move(observe)) {
  linear_.linearise(first_guess, 0);
  // The terms in λ inflate the residual of a guess that is far from smooth. They count only if nothing else
  // drives.
  const double creeping = evaluate(first_guess, 0).norm;
  if (const double scale = creeping > 0 ? creeping : evaluate(first_guess, 1).norm; scale > 0)
    scale_ = scale;
}

Newton::Result Newton::solve(Vector& x, double lambda, double enough) {
  const bool keeps_jacobians = settings_.scheme == NewtonSettings::Scheme::shamanskii;
  const int halvings = lambda > 0 ? most_halvings : most_halvings_at_start;
  Iterate now = evaluate(x, lambda);
  const double first_norm = now.norm;
  observe_({lambda, 0, now.norm / scale_, 1, 0, linear_.n_factorisations()});

  Result result;
  bool needs_jacobian = !keeps_jacobians;
  for (int n_steps = 1;; ++n_steps) {
    const double target =
        std::max({tolerance_ * scale_, enough * first_norm, rounding * system_.layout()->norm(now.x)});
    if (now.norm <= target && std::isfinite(now.norm))
      break;
    if (needs_jacobian) {
      if (result.n_jacobians++ == settings_.max_steps)
        return {fmt::format("{} steps (Newton/Maximum steps) took the residual only from {:.3g} to {:.3g}",
                            settings_.max_steps, first_norm / scale_, now.norm / scale_)};
      linear_.linearise(now.x, lambda);
      if (keeps_jacobians)
        linear_.discard_factors();
    }

    // A linear tolerance that falls with the residual keeps the convergence quadratic.
    const double forcing = loosest_linear_tolerance * (keeps_jacobians ? 1 : now.norm / first_norm);
    Vector step;
    const Convergence linear = linear_.solve(now.residual, step, std::max(forcing, 0.3 * target / now.norm));
    const bool is_usable = linear.relative_residual < slowest_contraction;
    std::optional<Iterate> next;
    if (is_usable)
      next = search_line(now, step, lambda, needs_jacobian ? halvings : 0);
    if (!next && needs_jacobian)
      return {linear.succeeded()
                  ? fmt::format("at step {} the residual of {:.3g} only grew", n_steps, now.norm / scale_)
                  : explain(linear)};

    needs_jacobian = !keeps_jacobians || !next || next->norm > slowest_contraction * now.norm;
    now = next ? std::move(*next) : Iterate{std::move(now.x), std::move(now.residual), now.norm, 0};
    observe_(
        {lambda, n_steps, now.norm / scale_, now.damping, linear.iterations, linear_.n_factorisations()});
  }
  x = std::move(now.x);
  return result;
}

double Newton::residual_at(const Vector& x, double lambda) const {
  return evaluate(x, lambda).norm / scale_;
}

Newton::Iterate Newton::evaluate(Vector x, double lambda) const {
  Vector residual = linear_.weighted_residual(x, lambda);
  const double norm = system_.layout()->norm(residual);
  return {std::move(x), std::move(residual), norm};
}

std::optional<Newton::Iterate> Newton::search_line(const Iterate& from, const Vector& step, double lambda,
                                                   int halvings) const {
  for (int k = 0; k <= halvings; ++k) {
    const double damping = std::ldexp(1, -k);
    Vector x = from.x;
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] -= damping * step[i];
    if (Iterate trial = evaluate(std::move(x), lambda); trial.norm < (1 - 0.1 * damping) * from.norm) {
      trial.damping = damping;
      return trial;
    }
  }
  return {};
}

std::string Newton::explain(const Convergence& linear) const {
  const std::string outcome = fmt::format("{} linear iterations left a relative residual of {:.3g}",
                                          linear.iterations, linear.relative_residual);
  const auto& indicators = linear_.indicators();
  if (indicators && indicators->inverse_smallest_pivot > 1e11)
    return fmt::format("the Jacobian is singular, with a pivot of {:.1e}, and {}",
                       1 / indicators->inverse_smallest_pivot, outcome);
  return outcome + (indicators ? " (try a lower Solver/Drop tolerance, and no Solver/Fill limit)"
                               : " (try Solver/Preconditioner = frontal ilu)");
}

} // namespace alisio
