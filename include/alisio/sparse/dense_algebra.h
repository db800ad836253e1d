#pragma once

#include <alisio/sparse/dense_matrix.h>

namespace alisio {

/// Several fields on the same nodes, such as one for each species.
using Fields = std::vector<Vector>;

DenseMatrix identity_matrix(Index size);
DenseMatrix transposed(const DenseMatrix& matrix);

DenseMatrix operator+(DenseMatrix a, const DenseMatrix& b);
DenseMatrix operator*(double factor, DenseMatrix matrix);
DenseMatrix operator*(const DenseMatrix& a, const DenseMatrix& b);

/// Mixes the fields node by node.
Fields operator*(const DenseMatrix& matrix, const Fields& fields);
Fields operator*(double factor, Fields fields);
/// sum += factor × fields
void add_to(Fields& sum, double factor, const Fields& fields);

} // namespace alisio
