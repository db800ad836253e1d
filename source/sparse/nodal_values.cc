#include <alisio/sparse/nodal_values.h>

namespace alisio {

NodalValues NodalValues::nonzeros(const Vector& dense, Index n) {
  NodalValues result;
  for (Index i = 0; i < n; ++i)
    if (dense[i] != 0) {
      result.nodes.push_back(i);
      result.values.push_back(dense[i]);
    }
  return result;
}

double NodalValues::dot(const Vector& field) const {
  double sum = 0;
  for (Index k = 0; k < count(nodes); ++k)
    sum += values[k] * field[nodes[k]];
  return sum;
}

void NodalValues::assign_to(Vector& field) const {
  for (Index k = 0; k < count(nodes); ++k)
    field[nodes[k]] = values[k];
}

void NodalValues::add_to(Vector& field, double factor) const {
  for (Index k = 0; k < count(nodes); ++k)
    field[nodes[k]] += factor * values[k];
}

} // namespace alisio
