#include <alisio/output/system_inspection.h>

#include <alisio/base/log.h>
#include <alisio/input/matrix_file.h>
#include <alisio/solver/scatter.h>
#include <alisio/solver/spectrum.h>
#include <alisio/sparse/matrix_traits.h>

#include <algorithm>

namespace alisio {
namespace {
/// A square is dark if the part of the matrix that it covers has an entry.
std::string sparsity_picture(const SparseMatrix& matrix, const std::string& ordering) {
  constexpr Index size = 400;
  const std::int64_t n = std::max(matrix.n_rows(), 1), n_squares = std::min<std::int64_t>(n, size);
  std::vector<std::vector<bool>> dark(n_squares, std::vector<bool>(n_squares + 1));
  for (Index i = 0; i < matrix.n_rows(); ++i)
    for (std::size_t k = matrix.begin(i); k < matrix.end(i); ++k)
      dark[i * n_squares / n][matrix.columns[k] * n_squares / n] = true;
  std::string path;
  for (Index y = 0; y < n_squares; ++y)
    for (Index x = 0, first = 0; x <= n_squares; ++x)
      if (!dark[y][x]) {
        if (x > first)
          path += fmt::format("M{0} {1}h{2}v1h-{2}z", first, y, x - first);
        first = x + 1;
      }
  return fmt::format(
      R"svg(<svg xmlns="http://www.w3.org/2000/svg" viewBox="-10 -30 420 440" width="630" height="660">
<rect x="-10" y="-30" width="420" height="440" fill="white"/>
<text y="-10" font-family="sans-serif" font-size="11">{}: {} rows, bandwidth {}</text>
<path transform="scale({})" fill="#1b4f8a" shape-rendering="crispEdges" d="{}"/>
<rect width="{size}" height="{size}" fill="none" stroke="#444"/>
</svg>
)svg",
      ordering, matrix.n_rows(), bandwidth(matrix), double{size} / n_squares, path, fmt::arg("size", size));
}

void report_spectrum(Summary& summary, const SparseMatrix& matrix) {
  const Spectrum spectrum = spectrum_of(matrix);
  if (spectrum.lowest_eigenvalue && spectrum.highest_eigenvalue) {
    summary.headline("diagnostics/lowest_eigenvalue", *spectrum.lowest_eigenvalue, "Lowest eigenvalue");
    summary.headline("diagnostics/highest_eigenvalue", *spectrum.highest_eigenvalue, "Highest eigenvalue");
  }
  summary.set("diagnostics/smallest_singular_value", spectrum.smallest_singular_value);
  summary.set("diagnostics/largest_singular_value", spectrum.largest_singular_value);
  if (spectrum.smallest_singular_value > 0)
    summary.headline("diagnostics/condition_number",
                     spectrum.largest_singular_value / spectrum.smallest_singular_value, "Condition number");
  else
    log::info("The matrix is singular to working precision, so it has no condition number.");
}

void diagnose(Run& run, const SparseMatrix& whole, Ordering ordering, const std::vector<int>& blocks) {
  if (ordering == Ordering::automatic || ordering == Ordering::natural || ordering == Ordering::lexicographic)
    ordering = Ordering::reverse_cuthill_mckee;
  SparseMatrix reordered;
  run.communicator().agree_on_errors([&] {
    if (whole.n_rows() == 0)
      return;
    report_spectrum(run.summary, whole);
    reordered = whole.submatrix(order_rows(whole, ordering, blocks));
  });
  run.summary.set("diagnostics/bandwidth", bandwidth(whole));
  run.summary.set("diagnostics/reordered_bandwidth", bandwidth(reordered));
  run.write("sparsity.svg", sparsity_picture(whole, "As given"));
  run.write("sparsity-reordered.svg", sparsity_picture(reordered, "Ordering = " + name_of(ordering)));
}
} // namespace

void inspect_system(Run& run, const SolverSettings& settings, const DistributedMatrix& matrix,
                    const Vector& b, const std::vector<int>& blocks) {
  if (!settings.export_system && !settings.diagnostics)
    return;
  const TimedScope timed(run.seconds.output);
  const Layout& layout = *matrix.layout;
  const SparseMatrix whole = gather_matrix(matrix);
  if (settings.export_system) {
    run.write("matrix.mtx", matrix_market_text(whole));
    run.write("rhs.mtx", matrix_market_text(gather_vector(layout, b)));
  }
  if (settings.diagnostics) {
    std::vector<int> owned = blocks;
    owned.resize(layout.n_owned());
    diagnose(run, whole, settings.ordering, layout.communicator().gather(std::move(owned)));
  }
}

void report_critical_time_step(Run& run, const DistributedMatrix& mass,
                               const DistributedMatrix& symmetric_part, const std::vector<bool>& fixed) {
  const TimedScope timed(run.seconds.output);
  const Layout& layout = *mass.layout;
  std::vector<Index> free;
  for (Index i = 0; i < layout.n_owned(); ++i)
    if (!fixed[i])
      free.push_back(static_cast<Index>(layout.to_global(i)));
  free = layout.communicator().gather(std::move(free));
  const SparseMatrix m = gather_matrix(mass).submatrix(free),
                     s = gather_matrix(symmetric_part).submatrix(free);
  layout.communicator().agree_on_errors([&] {
    if (free.empty())
      return;
    if (const std::optional<double> step = critical_time_step(m, s))
      run.summary.headline("diagnostics/critical_time_step", *step, "Critical time step", "s");
    else
      log::info("There is no critical time step: the matrix is positive definite for every step.");
  });
}

} // namespace alisio
