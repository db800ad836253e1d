// A deal.II program that preconditions its conjugate gradients with Alisio. The matrix is tridiagonal, so
// its incomplete Cholesky factor is exact and one iteration must do.

#include <alisio/solver/deal_ii_preconditioner.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <iostream>

int main() try {
  const unsigned n = 100;
  dealii::SparsityPattern pattern(n, n, 3);
  for (unsigned i = 1; i < n; ++i)
    pattern.add(i, i - 1);
  pattern.symmetrize();
  pattern.compress();
  dealii::SparseMatrix<double> matrix(pattern);
  for (auto& entry : matrix)
    entry.value() = entry.row() == entry.column() ? 2 : -1;

  alisio::SolverSettings settings;
  settings.preconditioner = "ic no fill";
  alisio::DealIIPreconditioner preconditioner;
  preconditioner.initialize(matrix, settings);

  dealii::Vector<double> x(n), b(n);
  b = 1;
  dealii::SolverControl control(n, 1e-8);
  dealii::SolverCG<>(control).solve(matrix, x, b, preconditioner);
  std::cout << "Iterations: " << control.last_step() << '\n';
  return control.last_step() == 1 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
