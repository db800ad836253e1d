#include <alisio/solver/algebraic_levels.h>

#include <alisio/base/error.h>
#include <alisio/solver/hypre_system.h>
#include <alisio/solver/partitioned_layout.h>

#include <_hypre_parcsr_ls.h>

#include <algorithm>

namespace alisio {
namespace {
void configure(HYPRE_Solver boomer, Coarsening coarsening) {
  // hypre's numbers for its methods. Falgout's is Ruge-Stüben, completed along the ranks' interfaces.
  constexpr int falgout = 6, hmis = 10, classical = 0, extended = 6, jacobi = 0, coarsest_level = 3;
  const bool is_classical = coarsening == Coarsening::ruge_stueben;
  HYPRE_BoomerAMGSetCoarsenType(boomer, is_classical ? falgout : hmis);
  HYPRE_BoomerAMGSetInterpType(boomer, is_classical ? classical : extended);
  HYPRE_BoomerAMGSetPMaxElmts(boomer, is_classical ? 0 : 4);
  HYPRE_BoomerAMGSetStrongThreshold(boomer, 0.25);
  HYPRE_BoomerAMGSetMaxCoarseSize(boomer, 200);
  HYPRE_BoomerAMGSetMaxLevels(boomer, 40);
  // Its own smoothers are never used, and this one needs no set-up.
  HYPRE_BoomerAMGSetRelaxType(boomer, jacobi);
  HYPRE_BoomerAMGSetCycleRelaxType(boomer, jacobi, coarsest_level);
}

void append_ghosts(const hypre_ParCSRMatrix& matrix, std::vector<GlobalIndex>& ghosts) {
  ghosts.insert(ghosts.end(), matrix.col_map_offd, matrix.col_map_offd + matrix.offd->num_cols);
}

SparseMatrix rows_of(const hypre_ParCSRMatrix& matrix, const Layout& columns) {
  const hypre_CSRMatrix &own = *matrix.diag, &remote = *matrix.offd;
  SparseMatrix rows;
  rows.n_columns = columns.n_local();
  rows.columns.reserve(own.num_nonzeros + remote.num_nonzeros);
  rows.values.reserve(own.num_nonzeros + remote.num_nonzeros);
  std::vector<std::pair<Index, double>> row;
  for (Index i = 0; i < own.num_rows; ++i) {
    row.clear();
    for (HYPRE_Int k = own.i[i]; k < own.i[i + 1]; ++k)
      row.emplace_back(own.j[k], own.data[k]);
    if (remote.num_cols > 0)
      for (HYPRE_Int k = remote.i[i]; k < remote.i[i + 1]; ++k)
        row.emplace_back(columns.to_local(matrix.col_map_offd[remote.j[k]]), remote.data[k]);
    std::sort(row.begin(), row.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
    for (const auto& [column, value] : row)
      rows.append(column, value);
    rows.finish_row();
  }
  return rows;
}
} // namespace

MultigridHierarchy algebraic_levels(const DistributedMatrix& matrix, Coarsening coarsening,
                                    const std::vector<Point>& positions) {
  const Communicator& communicator = matrix.layout->communicator();
  const Vector diagonal = matrix.rows.diagonal();
  if (communicator.any(
          !std::all_of(diagonal.begin(), diagonal.end(), [](double d) { return std::isnormal(d); })))
    throw NumericalError("'algebraic multigrid' needs a diagonal without zeros. Use 'Solver/Method = direct' "
                         "or 'Preconditioner = frontal ilu', which exchange rows.");

  const HypreSystem system(matrix);
  configure(system.boomer, coarsening);
  HYPRE_BoomerAMGSetup(system.boomer, system.matrix, system.b, system.x);
  HYPRE_ClearAllErrors(); // it flags harmless things, such as a row without strong couplings
  const auto& boomer = *reinterpret_cast<const hypre_ParAMGData*>(system.boomer);

  MultigridHierarchy hierarchy;
  for (int l = 1; l < boomer.num_levels; ++l) {
    const hypre_ParCSRMatrix &galerkin = *boomer.A_array[l], &prolongation = *boomer.P_array[l - 1];
    std::vector<GlobalIndex> ghosts;
    append_ghosts(galerkin, ghosts);
    append_ghosts(prolongation, ghosts);
    const auto layout = make_layout(communicator, galerkin.diag->num_rows, std::move(ghosts));
    MultigridLevel level{{rows_of(galerkin, *layout), layout}, rows_of(prolongation, *layout), {}};

    const std::vector<Point>& above = l == 1 ? positions : hierarchy.levels.back().positions;
    for (Index i = 0; i < level.prolongation.n_rows() && !above.empty(); ++i)
      if (boomer.CF_marker_array[l - 1]->data[i] > 0)
        level.positions.push_back(above[i]);
    hierarchy.levels.push_back(std::move(level));
  }
  return hierarchy;
}

} // namespace alisio
