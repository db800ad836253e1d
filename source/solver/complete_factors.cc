#include <alisio/solver/complete_factors.h>

#include <alisio/base/error.h>
#include <alisio/base/memory.h>

#include <cholmod.h>
#include <umfpack.h>

#include <algorithm>

// Present if CHOLMOD was built with OpenMP.
extern "C" [[gnu::weak]] int omp_get_max_active_levels();
extern "C" [[gnu::weak]] void omp_set_max_active_levels(int);

namespace alisio {
namespace {
using Long = SuiteSparse_long;

constexpr const char* iterate_instead = "Use an iterative method, such as 'Solver/Method = automatic'.";

/// CHOLMOD asks for four threads whatever the machine has, and they spin when the cores are fewer.
class WithoutOpenMp {
public:
  WithoutOpenMp() {
    if (omp_set_max_active_levels != nullptr) {
      levels_ = omp_get_max_active_levels();
      omp_set_max_active_levels(0);
    }
  }
  ~WithoutOpenMp() {
    if (omp_set_max_active_levels != nullptr)
      omp_set_max_active_levels(levels_);
  }

private:
  int levels_ = 0;
};

class Cholmod : public Preconditioner {
public:
  Cholmod() {
    cholmod_l_start(&common_);
    common_.print = 0;
    common_.final_ll = 1; // L D Lᵀ would go on, unstably, with an indefinite matrix
    common_.quick_return_if_not_posdef = 1;
  }
  ~Cholmod() override {
    for (cholmod_dense** dense : {&solution_, &work_, &more_work_})
      cholmod_l_free_dense(dense, &common_);
    cholmod_l_free_factor(&factor_, &common_);
    cholmod_l_finish(&common_);
  }

  bool factorise(const SparseMatrix& matrix) {
    std::vector<Long> start(matrix.row_start.begin(), matrix.row_start.end());
    std::vector<Long> rows(matrix.columns.begin(), matrix.columns.end());
    cholmod_sparse a = {};
    a.nrow = a.ncol = matrix.n_rows();
    a.nzmax = matrix.n_entries();
    a.p = start.data();
    a.i = rows.data();
    a.x = const_cast<double*>(matrix.values.data());
    a.stype = a.sorted = a.packed = 1;
    a.itype = CHOLMOD_LONG;
    a.xtype = CHOLMOD_REAL;

    factor_ = cholmod_l_analyze(&a, &common_);
    check();
    n_entries_ = static_cast<std::size_t>(common_.lnz);
    require_memory(sizeof(double) * std::max(n_entries_, factor_->xsize), "The Cholesky factor",
                   iterate_instead);
    const WithoutOpenMp one_thread;
    cholmod_l_factorize(&a, factor_, &common_);
    check();
    return common_.status != CHOLMOD_NOT_POSDEF;
  }

  void apply(const Vector& r, Vector& z) const override {
    cholmod_dense b = {};
    b.nrow = b.nzmax = b.d = factor_->n;
    b.ncol = 1;
    b.x = const_cast<double*>(r.data());
    b.xtype = CHOLMOD_REAL;
    cholmod_l_solve2(CHOLMOD_A, factor_, &b, nullptr, &solution_, nullptr, &work_, &more_work_, &common_);
    check();
    std::copy_n(static_cast<const double*>(solution_->x), factor_->n, z.begin());
  }
  std::size_t n_entries() const override { return n_entries_; }

private:
  void check() const {
    if (common_.status < 0)
      throw Error("CHOLMOD failed with status {}, most likely for lack of memory. {}", common_.status,
                  iterate_instead);
  }

  mutable cholmod_common common_ = {};
  cholmod_factor* factor_ = nullptr;
  mutable cholmod_dense *solution_ = nullptr, *work_ = nullptr, *more_work_ = nullptr;
  std::size_t n_entries_ = 0;
};

/// UMFPACK stores by columns, so it takes our rows for the transpose, and is asked to solve with that.
class Umfpack : public Preconditioner {
public:
  Umfpack() {
    umfpack_dl_defaults(control_);
    control_[UMFPACK_IRSTEP] = 0;                          // the caller refines
    control_[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD; // METIS where minimum degree fills much
  }
  ~Umfpack() override {
    umfpack_dl_free_numeric(&numeric_);
    umfpack_dl_free_symbolic(&symbolic_);
  }

  void factorise(const SparseMatrix& matrix) {
    const Long n = matrix.n_rows();
    const std::vector<Long> start(matrix.row_start.begin(), matrix.row_start.end());
    const std::vector<Long> rows(matrix.columns.begin(), matrix.columns.end());
    const double* values = matrix.values.data();
    if (rows.empty())
      check(UMFPACK_WARNING_singular_matrix);
    double info[UMFPACK_INFO];
    check(umfpack_dl_symbolic(n, n, start.data(), rows.data(), values, &symbolic_, control_, info));
    // Its other estimate, for unsymmetric patterns, is often ten times too high to refuse anything by.
    if (info[UMFPACK_STRATEGY_USED] == UMFPACK_STRATEGY_SYMMETRIC)
      require_memory(sizeof(double) * info[UMFPACK_SYMMETRIC_LUNZ], "The LU factorisation", iterate_instead);
    check(umfpack_dl_numeric(start.data(), rows.data(), values, symbolic_, &numeric_, control_, info));
    n_entries_ = static_cast<std::size_t>(info[UMFPACK_LNZ] + info[UMFPACK_UNZ]) - n;
  }

  void apply(const Vector& r, Vector& z) const override {
    check(umfpack_dl_solve(UMFPACK_At, nullptr, nullptr, nullptr, z.data(), r.data(), numeric_, control_,
                           nullptr));
  }
  std::size_t n_entries() const override { return n_entries_; }

private:
  static void check(Long status) {
    if (status == UMFPACK_WARNING_singular_matrix)
      throw NumericalError("The matrix is singular: its LU factorisation has a zero pivot. Look for an empty "
                           "row or column, a repeated equation, or a part that no boundary value holds.");
    if (status < 0)
      throw Error("UMFPACK failed with status {}, most likely for lack of memory. {}", status,
                  iterate_instead);
  }

  double control_[UMFPACK_CONTROL] = {};
  void *symbolic_ = nullptr, *numeric_ = nullptr;
  std::size_t n_entries_ = 0;
};
} // namespace

std::unique_ptr<Preconditioner> complete_cholesky(const SparseMatrix& matrix) {
  auto factor = std::make_unique<Cholmod>();
  return factor->factorise(matrix) ? std::move(factor) : nullptr;
}

std::unique_ptr<Preconditioner> complete_lu(const SparseMatrix& matrix) {
  auto factor = std::make_unique<Umfpack>();
  factor->factorise(matrix);
  return factor;
}

} // namespace alisio
