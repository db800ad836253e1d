// Repeats the studies of Rodríguez-Ferran and Sandoval, and of Sandoval's thesis, on filters A to E.
//
//   benchmark_solver_studies [--quick] [ordering | storage | a | b | c | d | overlap | e]...
//
// Each solver takes a stretch of steps from a saved state, starting each step from the last solution as the
// papers do. Times are processor times. doc/studies.md has the results.

#include <alisio/app/contenders.h>
#include <alisio/base/log.h>
#include <alisio/input/matrix_file.h>
#include <alisio/models/model.h>
#include <alisio/preconditioner/incomplete_cholesky.h>
#include <alisio/solver/library_session.h>

#include "support/matrices.h"
#include "support/paths.h"

#include <algorithm>
#include <ctime>

namespace alisio {
namespace {
using Assignments = std::vector<std::string>;

bool quick = false;

Invocation filter(const std::string& name, Assignments assignments) {
  assignments.emplace_back("Output/Frames=0");
  if (quick)
    assignments.emplace_back("Mesh/Element size=0.007");
  return {test::source_file("parameters/filter-" + name + ".prm"), {}, assignments, {}};
}

void run_stretch(const std::string& title, const Invocation& invocation,
                 const std::vector<Contender>& contenders) {
  const test::ScratchFolder folder;
  CaseTrials trials(invocation, folder.path() / "trials", quick ? 200 : 4000, quick ? 10 : 60);
  for (const Contender& contender : contenders) {
    SolverKeys keys = contender.keys;
    if (!keys.empty())
      keys.emplace_back("First guess=last solution");
    const TrialResult result = trials.run(keys);
    if (&contender == &contenders.front())
      fmt::print("\n{}: {} nodes\n{:44} {:>16} {:>12} {:>12}\n", title, result.summary.text("nodes"), "",
                 "iterations/step", "entries", "ms/step");
    fmt::print("{:44} {:16.2f} {:12} {:12.2f}\n", contender.family + " " + contender.variant,
               double(result.iterations) / result.steps, result.factor_entries,
               1e3 * result.summary.number("seconds/solve_processor") / result.steps);
    std::fflush(stdout);
  }
}

std::vector<Contender> pick(const std::vector<Contender>& all, const std::vector<std::string>& families) {
  std::vector<Contender> picked;
  std::copy_if(all.begin(), all.end(), std::back_inserter(picked), [&](const Contender& contender) {
    return std::count(families.begin(), families.end(), contender.family) > 0;
  });
  return picked;
}

void study_ordering() {
  std::vector<Contender> both;
  for (const Contender& contender :
       pick(symmetric_contenders({{1e-2, 1e-4}, {2, 7}}), {"ic drop tolerance", "ic limited memory"}))
    for (const std::string ordering : {"natural", "block interface"}) {
      both.push_back(contender);
      both.back().variant += ", " + ordering;
      both.back().keys.push_back("Ordering=" + ordering);
    }
  run_stretch("Ordering, filter A", filter("a", {"Mesh/Element size=0.00484"}), both);
}

void study_preconditioners(const std::string& name) {
  const std::vector<Contender> all = symmetric_contenders({{5e-2, 5e-3, 1e-3, 1e-4}, {0, 3, 7}});
  run_stretch("Preconditioners, filter " + name, filter(name, {}),
              name == "a"
                  ? all
                  : pick(all, {"direct", "jacobi", "ic no fill", "ic drop tolerance", "ic limited memory"}));
}

void study_active_domains(const std::string& name) {
  std::vector<Contender> all = pick(symmetric_contenders({{5e-3}}), {"direct", "ic drop tolerance"});
  for (const Contender& contender : march_contenders())
    if (contender.family == "active schwarz" || contender.variant == "ic drop tolerance")
      all.push_back(contender);
  all.push_back({"automatic", "", {}});
  run_stretch("Active against global, filter " + name, filter(name, {}), all);
}

void study_overlap() {
  run_stretch("Overlap, filter d with doubled air gaps", filter("d", {"Mesh/Constants=gap: 0.008"}),
              pick(march_contenders(), {"active schwarz"}));
}

/// The complete factor L Lᵀ: each row from its first entry to the diagonal.
class SkylineFactor {
public:
  static std::size_t size_for(const SparseMatrix& a) {
    std::size_t size = 0;
    for (Index i = 0; i < a.n_rows(); ++i)
      size += i + 1 - a.columns[a.begin(i)];
    return size;
  }

  explicit SkylineFactor(const SparseMatrix& a) : first_(a.n_rows()), rows_(a.n_rows()) {
    for (Index i = 0; i < a.n_rows(); ++i) {
      first_[i] = a.columns[a.begin(i)];
      for (Index j = first_[i]; j <= i; ++j) {
        const Index from = std::max(first_[i], first_[j]);
        const double rest = a(i, j) - product(rows_[i].data() + from - first_[i],
                                              rows_[j].data() + from - first_[j], j - from);
        rows_[i].push_back(j < i ? rest / rows_[j].back() : std::sqrt(rest));
      }
    }
  }

  void apply(const Vector& r, Vector& z) const {
    for (Index i = 0; i < count(rows_); ++i)
      z[i] = (r[i] - product(rows_[i].data(), z.data() + first_[i], i - first_[i])) / rows_[i].back();
    for (Index i = count(rows_) - 1; i >= 0; --i) {
      const double known = z[i] /= rows_[i].back();
      const double* row = rows_[i].data();
      double* part = z.data() + first_[i];
      const Index length = i - first_[i];
#pragma omp simd
      for (Index k = 0; k < length; ++k)
        part[k] -= row[k] * known;
    }
  }

private:
  static double product(const double* x, const double* y, Index n) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index k = 0; k < n; ++k)
      sum += x[k] * y[k];
    return sum;
  }

  std::vector<Index> first_;
  std::vector<Vector> rows_;
};

/// An incomplete factor as a list of (row, column, value), column after column.
struct CoordinateFactor {
  explicit CoordinateFactor(const CholeskyFactor& factor) : inverse_pivots(factor.inverse_pivots) {
    for (Index j = 0; j < factor.columns.n_rows(); ++j)
      for (std::size_t k = factor.columns.begin(j); k < factor.columns.end(j); ++k)
        entries.push_back({factor.columns.columns[k], j, factor.columns.values[k]});
  }

  void apply(const Vector& r, Vector& z) const {
    z = r;
    for (const MatrixEntry& entry : entries)
      z[entry.row] -= entry.value * z[entry.column];
    for (Index i = 0; i < count(z); ++i)
      z[i] *= inverse_pivots[i];
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry)
      z[entry->column] -= entry->value * z[entry->row];
  }

  std::vector<MatrixEntry> entries;
  Vector inverse_pivots;
};

template <typename Factor>
void time_substitution(const std::string& name, const SparseMatrix& a, const Factor& factor,
                       std::size_t entries) {
  const Vector b = test::random_vector(a.n_rows(), 1);
  Vector x(b.size());
  const std::clock_t start = std::clock();
  int repeats = 0;
  for (; std::clock() - start < CLOCKS_PER_SEC / 4; ++repeats)
    factor.apply(b, x);
  fmt::print("{:44} {:16.1e} {:12} {:12.3f}\n", name, test::relative_residual(a, b, x), entries,
             1e3 * double(std::clock() - start) / CLOCKS_PER_SEC / repeats);
}

void study_storage() {
  const test::ScratchFolder folder;
  const Invocation invocation = filter("a", {"Time/Maximum steps=1", "Solver/Export system=true"});
  run_model(invocation.overridden(Parameters::from_file(invocation.argument)), {folder.path() / "run"});
  const SparseMatrix given = read_matrix(folder.path() / "run/matrix.mtx");
  const SparseMatrix a = given.submatrix(reverse_cuthill_mckee(given));
  fmt::print("\nStorage, filter A: {} rows; the skyline has {} entries before reordering\n{:44} {:>16} "
             "{:>12} {:>12}\n",
             a.n_rows(), SkylineFactor::size_for(given), "", "residual", "entries", "ms/solve");
  time_substitution("complete, skyline", a, SkylineFactor(a), SkylineFactor::size_for(a));
  for (const double tolerance : {5e-3, 1e-4}) {
    const CholeskyFactor factor = drop_tolerance_cholesky(a, tolerance);
    time_substitution(fmt::format("tau = {}, coordinate", tolerance), a, CoordinateFactor(factor),
                      factor.n_entries());
    time_substitution(fmt::format("tau = {}, compressed column", tolerance), a, factor, factor.n_entries());
  }
}

void study(const std::string& name) {
  if (name == "ordering")
    study_ordering();
  else if (name == "storage")
    study_storage();
  else if (name == "overlap")
    study_overlap();
  else if (name == "d" || name == "e")
    study_active_domains(name);
  else
    study_preconditioners(name);
}
} // namespace
} // namespace alisio

int main(int argc, char** argv) try {
  const alisio::LibrarySession session;
  alisio::log::set_quiet(true);
  std::vector<std::string> names(argv + 1, argv + argc);
  alisio::quick = !names.empty() && names.front() == "--quick";
  names.erase(names.begin(), names.begin() + (alisio::quick ? 1 : 0));
  if (names.empty())
    names = {"ordering", "storage", "a", "b", "c", "d", "overlap", "e"};
  for (const std::string& name : names)
    alisio::study(name);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
