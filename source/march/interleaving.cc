#include <alisio/march/interleaving.h>

#include <alisio/solver/partitioned_layout.h>

namespace alisio {
namespace {
/// For each field, those in its equation. The pattern is symmetric.
std::vector<std::vector<int>> partners_in(const std::vector<std::vector<BlockTerm>>& sums, int n) {
  std::vector<std::vector<int>> partners(n);
  for (int s = 0; s < n; ++s)
    for (int t = 0; t < n; ++t) {
      bool coupled = s == t;
      for (const std::vector<BlockTerm>& terms : sums)
        for (const BlockTerm& term : terms)
          coupled = coupled || term.factors(s, t) != 0 || term.factors(t, s) != 0;
      if (coupled)
        partners[s].push_back(t);
    }
  return partners;
}
} // namespace

std::shared_ptr<const Layout> interleaved_layout(const Layout& nodes, int n_fields) {
  std::vector<GlobalIndex> ghosts;
  for (const GlobalIndex ghost : nodes.ghosts())
    for (int s = 0; s < n_fields; ++s)
      ghosts.push_back(n_fields * ghost + s);
  return make_layout(nodes.communicator(), n_fields * nodes.n_owned(), std::move(ghosts));
}

Vector interleave(const Fields& fields) {
  Vector values(fields.size() * fields.front().size());
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = fields[k % fields.size()][k / fields.size()];
  return values;
}

Fields deinterleave(const Vector& values, int n_fields) {
  Fields fields(n_fields, Vector(values.size() / n_fields));
  for (std::size_t k = 0; k < values.size(); ++k)
    fields[k % n_fields][k / n_fields] = values[k];
  return fields;
}

std::vector<SparseMatrix> interleaved_matrices(const std::vector<std::vector<BlockTerm>>& sums) {
  const SparseMatrix& pattern = sums.front().front().matrix;
  const int n = sums.front().front().factors.size();
  const std::vector<std::vector<int>> partners = partners_in(sums, n);
  std::size_t n_entries = 0;
  for (const std::vector<int>& fields : partners)
    n_entries += fields.size() * pattern.n_entries();

  std::vector<SparseMatrix> matrices;
  for (const std::vector<BlockTerm>& terms : sums) {
    SparseMatrix& matrix = matrices.emplace_back();
    matrix.n_columns = n * pattern.n_columns;
    matrix.columns.reserve(n_entries);
    matrix.values.reserve(n_entries);
    for (Index row = 0; row < n * pattern.n_rows(); ++row) {
      for (std::size_t k = pattern.begin(row / n); k < pattern.end(row / n); ++k)
        for (const int t : partners[row % n]) {
          double sum = 0;
          for (const BlockTerm& term : terms)
            sum += term.factors(row % n, t) * term.matrix.values[k];
          matrix.append(n * pattern.columns[k] + t, sum);
        }
      matrix.finish_row();
    }
  }
  return matrices;
}

} // namespace alisio
