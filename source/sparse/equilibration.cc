#include <alisio/sparse/equilibration.h>

#include <alisio/base/error.h>

#include <algorithm>

namespace alisio {
namespace {
double reciprocal(double norm) {
  return std::isnormal(norm) ? 1 / norm : 1;
}

/// Takes the rows one at a time, so that a sum of elements need not be assembled.
class Equilibrator {
public:
  Equilibrator(Index n_columns, Equilibration norm)
      : norm_(norm), column_largest_(n_columns, 0.0), column_squares_(n_columns, 0.0) {}

  void add_row(const Index* columns, const double* values, std::size_t n) {
    double largest = 0;
    for (std::size_t k = 0; k < n; ++k) {
      if (!std::isfinite(values[k]))
        throw NumericalError("Row {} of the matrix has an entry that is not a finite number.",
                             rows_.size() + 1);
      largest = std::max(largest, std::abs(values[k]));
    }
    double factor = norm_ == Equilibration::none ? 1 : reciprocal(largest);
    if (norm_ == Equilibration::two_norm) {
      double squares = 0; // of entries up to one, which cannot overflow
      for (std::size_t k = 0; k < n; ++k)
        squares += std::pow(factor * values[k], 2);
      factor *= reciprocal(std::sqrt(squares));
    }
    rows_.push_back(factor);
    for (std::size_t k = 0; k < n; ++k) {
      const double scaled = std::abs(factor * values[k]);
      column_largest_[columns[k]] = std::max(column_largest_[columns[k]], scaled);
      column_squares_[columns[k]] += scaled * scaled;
    }
  }

  Scaling finish() const {
    Scaling scaling{rows_, Vector(column_largest_.size(), 1.0), column_largest_};
    for (std::size_t j = 0; j < column_largest_.size() && norm_ != Equilibration::none; ++j) {
      const double two_norm = std::max(std::sqrt(column_squares_[j]), column_largest_[j]);
      scaling.columns[j] = reciprocal(norm_ == Equilibration::two_norm ? two_norm : column_largest_[j]);
      scaling.column_sizes[j] *= scaling.columns[j];
    }
    return scaling;
  }

private:
  Equilibration norm_;
  Vector rows_, column_largest_, column_squares_;
};
} // namespace

Scaling equilibrate(const SparseMatrix& matrix, Equilibration norm) {
  Equilibrator equilibrator(matrix.n_columns, norm);
  for (Index i = 0; i < matrix.n_rows(); ++i)
    equilibrator.add_row(matrix.columns.data() + matrix.begin(i), matrix.values.data() + matrix.begin(i),
                         matrix.end(i) - matrix.begin(i));
  return equilibrator.finish();
}

Scaling equilibrate(const ElementMatrices& matrices, Equilibration norm) {
  Equilibrator equilibrator(matrices.n_unknowns, norm);
  matrices.for_each_row(matrices.n_unknowns,
                        [&](Index, const std::vector<Index>& columns, const Vector& values) {
                          equilibrator.add_row(columns.data(), values.data(), columns.size());
                        });
  return equilibrator.finish();
}

} // namespace alisio
