#include <alisio/solver/hypre_system.h>

#include <_hypre_parcsr_mv.h>

#include <algorithm>

namespace alisio {

HypreSystem::HypreSystem(const DistributedMatrix& original) {
  HYPRE_Init();
  const Layout& layout = *original.layout;
  const SparseMatrix& rows = original.rows;
  const Index n = layout.n_owned();
  const auto n_global = static_cast<HYPRE_BigInt>(layout.n_global());
  HYPRE_BigInt range[] = {HYPRE_BigInt(layout.first_owned()), HYPRE_BigInt(layout.first_owned() + n)};
  const auto n_remote =
      std::count_if(rows.columns.begin(), rows.columns.end(), [n](Index j) { return j >= n; });

  // hypre keeps the couplings to ghosts in a matrix of their own, and each row's diagonal entry first.
  matrix = hypre_ParCSRMatrixCreate(layout.communicator().handle(), n_global, n_global, range, range,
                                    count(layout.ghosts()), count(rows.columns) - n_remote, n_remote);
  hypre_ParCSRMatrixInitialize(matrix);
  std::copy(layout.ghosts().begin(), layout.ghosts().end(), hypre_ParCSRMatrixColMapOffd(matrix));
  hypre_CSRMatrix* own = hypre_ParCSRMatrixDiag(matrix);
  hypre_CSRMatrix* remote = hypre_ParCSRMatrixOffd(matrix);
  for (Index i = 0; i < n; ++i) {
    own->i[i + 1] = own->i[i];
    remote->i[i + 1] = remote->i[i];
    for (std::size_t k = rows.begin(i); k < rows.end(i); ++k) {
      const Index j = rows.columns[k];
      hypre_CSRMatrix& block = j < n ? *own : *remote;
      block.j[block.i[i + 1]] = j < n ? j : j - n;
      block.data[block.i[i + 1]++] = rows.values[k];
    }
  }
  hypre_CSRMatrixReorder(own);
  hypre_MatvecCommPkgCreate(matrix);

  for (HYPRE_ParVector* vector : {&b, &x}) {
    HYPRE_ParVectorCreate(layout.communicator().handle(), n_global, range, vector);
    HYPRE_ParVectorInitialize(*vector);
  }
  HYPRE_BoomerAMGCreate(&boomer);
}

HypreSystem::~HypreSystem() {
  HYPRE_BoomerAMGDestroy(boomer);
  HYPRE_ParVectorDestroy(x);
  HYPRE_ParVectorDestroy(b);
  HYPRE_ParCSRMatrixDestroy(matrix);
}

} // namespace alisio
