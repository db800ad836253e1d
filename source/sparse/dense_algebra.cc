#include <alisio/sparse/dense_algebra.h>

namespace alisio {

DenseMatrix identity_matrix(Index size) {
  DenseMatrix identity(size);
  for (Index i = 0; i < size; ++i)
    identity(i, i) = 1;
  return identity;
}

DenseMatrix transposed(const DenseMatrix& matrix) {
  DenseMatrix result(matrix.size());
  for (Index i = 0; i < matrix.size(); ++i)
    for (Index j = 0; j < matrix.size(); ++j)
      result(i, j) = matrix(j, i);
  return result;
}

DenseMatrix operator+(DenseMatrix a, const DenseMatrix& b) {
  for (Index i = 0; i < a.size(); ++i)
    for (Index j = 0; j < a.size(); ++j)
      a(i, j) += b(i, j);
  return a;
}

DenseMatrix operator*(double factor, DenseMatrix matrix) {
  for (Index i = 0; i < matrix.size(); ++i)
    for (Index j = 0; j < matrix.size(); ++j)
      matrix(i, j) *= factor;
  return matrix;
}

DenseMatrix operator*(const DenseMatrix& a, const DenseMatrix& b) {
  DenseMatrix product(a.size());
  for (Index i = 0; i < a.size(); ++i)
    for (Index k = 0; k < a.size(); ++k)
      for (Index j = 0; j < a.size(); ++j)
        product(i, j) += a(i, k) * b(k, j);
  return product;
}

Fields operator*(const DenseMatrix& matrix, const Fields& fields) {
  Fields mixed(fields.size(), Vector(fields.front().size(), 0.0));
  for (Index s = 0; s < matrix.size(); ++s)
    for (Index t = 0; t < matrix.size(); ++t)
      if (const double factor = matrix(s, t); factor != 0)
        for (Index i = 0; i < count(fields[t]); ++i)
          mixed[s][i] += factor * fields[t][i];
  return mixed;
}

Fields operator*(double factor, Fields fields) {
  for (Vector& field : fields)
    for (double& value : field)
      value *= factor;
  return fields;
}

void add_to(Fields& sum, double factor, const Fields& fields) {
  for (Index s = 0; s < count(sum); ++s)
    for (Index i = 0; i < count(sum[s]); ++i)
      sum[s][i] += factor * fields[s][i];
}

} // namespace alisio
