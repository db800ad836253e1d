// Registers `none`, `jacobi` and `ilu no fill`.

#include <alisio/base/error.h>
#include <alisio/preconditioner/jacobi.h>
#include <alisio/preconditioner/no_fill_lu.h>
#include <alisio/solver/preconditioner_registry.h>

#include <algorithm>

namespace alisio {
namespace {
class Identity : public Preconditioner {
public:
  explicit Identity(Index n_rows) : n_rows_(n_rows) {}
  void apply(const Vector& r, Vector& z) const override { std::copy_n(r.begin(), n_rows_, z.begin()); }
  std::size_t n_entries() const override { return 0; }

private:
  Index n_rows_;
};

std::unique_ptr<Preconditioner> make_identity(const SolverSetup& setup) {
  return std::make_unique<Identity>(setup.matrix.rows.n_rows());
}

std::unique_ptr<Preconditioner> make_jacobi(const SolverSetup& setup) {
  Vector diagonal = setup.matrix.rows.diagonal();
  const GlobalIndex n_zeros =
      setup.matrix.layout->communicator().total(std::count(diagonal.begin(), diagonal.end(), 0.0));
  if (n_zeros > 0)
    throw InputError(
        "'Preconditioner = jacobi' divides by the diagonal, whose entry is missing or zero in {} "
        "row(s). Use 'Preconditioner = frontal ilu' or 'Method = direct'.",
        n_zeros);
  return std::make_unique<Jacobi>(std::move(diagonal));
}

std::unique_ptr<Preconditioner> make_no_fill_lu(const SolverSetup& setup) {
  return on_reordered_block(setup, Ordering::reverse_cuthill_mckee,
                            [](const SparseMatrix& block) { return std::make_unique<NoFillLu>(block); });
}

const bool registered = register_preconditioner({"none", PreconditionerKind::either, make_identity}) &&
                        register_preconditioner({"jacobi", PreconditionerKind::either, make_jacobi}) &&
                        register_preconditioner({"ilu no fill", PreconditionerKind::either, make_no_fill_lu});
} // namespace
} // namespace alisio
