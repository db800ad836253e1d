#include <alisio/sparse/matrix_traits.h>

#include <fmt/core.h>

#include <algorithm>

namespace alisio {
namespace {
struct Mismatch {
  GlobalEntry entry;
  double mirror;
};

template <typename Item>
std::optional<Item> first_of_all_ranks(const Communicator& ranks, const std::optional<Item>& item) {
  const std::vector<Item> all = ranks.all_gather(item ? std::vector<Item>{*item} : std::vector<Item>{});
  return all.empty() ? std::nullopt : std::optional(all.front());
}

std::optional<Mismatch> find_mismatch(const DistributedMatrix& matrix, Vector diagonal) {
  const SparseMatrix& a = matrix.rows;
  const Layout& layout = *matrix.layout;
  diagonal.resize(layout.n_local());
  layout.update_ghosts(diagonal);
  std::optional<Mismatch> found;
  const auto compare = [&](Index i, Index j, double value, double mirror) {
    if (value == mirror || found)
      return;
    // Sums that cancel in an assembly leave errors in proportion to the diagonal.
    const double size = std::abs(value) + std::sqrt(std::abs(diagonal[i])) * std::sqrt(std::abs(diagonal[j]));
    if (std::abs(value - mirror) > 1e-10 * size)
      found = {{layout.to_global(i), layout.to_global(j), value}, mirror};
  };

  // Rows are visited in order, so the mirror images within each row are too: a cursor finds them.
  std::vector<std::size_t> cursor(a.row_start);
  std::vector<std::vector<GlobalEntry>> outgoing(layout.communicator().size());
  for (Index i = 0; i < a.n_rows(); ++i)
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      if (const Index j = a.columns[k]; j < a.n_rows()) {
        std::size_t& place = cursor[j];
        while (place < a.end(j) && a.columns[place] < i)
          ++place;
        compare(i, j, a.values[k], place < a.end(j) && a.columns[place] == i ? a.values[place++] : 0);
      } else {
        const GlobalIndex column = layout.to_global(j);
        outgoing[layout.owner(column)].push_back({layout.to_global(i), column, a.values[k]});
      }
  for (const std::vector<GlobalEntry>& entries : layout.communicator().exchange(outgoing))
    for (const GlobalEntry& entry : entries) {
      const Index i = layout.to_local(entry.column), j = layout.to_local(entry.row);
      if (j >= 0)
        compare(i, j, a(i, j), entry.value);
      else if (entry.value != 0 && !found)
        found = {entry, 0};
    }
  return first_of_all_ranks(layout.communicator(), found);
}

bool is_triangular(const DistributedMatrix& matrix) {
  const SparseMatrix& a = matrix.rows;
  const Layout& layout = *matrix.layout;
  bool lower = false, upper = false;
  for (Index i = 0; i < a.n_rows() && !(lower && upper); ++i)
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      if (a.values[k] != 0 && a.columns[k] != i)
        (layout.to_global(a.columns[k]) < layout.to_global(i) ? lower : upper) = true;
  lower = layout.communicator().any(lower);
  return lower != layout.communicator().any(upper);
}
} // namespace

std::string MatrixTraits::description() const {
  if (triangular)
    return "the matrix is not symmetric: it holds only one triangle (a symmetric matrix that is stored so "
           "needs the header 'symmetric', not 'general')";
  std::string text = "the matrix is symmetric";
  if (unsymmetric_entry)
    text = fmt::format("the matrix is not symmetric (entry ({0}, {1}) is {2}, but entry ({1}, {0}) is {3})",
                       unsymmetric_entry->row + 1, unsymmetric_entry->column + 1, unsymmetric_entry->value,
                       mirror_value);
  if (zero_diagonal)
    return text + fmt::format(", and its diagonal entry is missing or zero in {} row(s), first in row {}",
                              n_zero_diagonals, zero_diagonal->row + 1);
  if (unsymmetric_entry)
    return text;
  if (negative_diagonal)
    return text + fmt::format(" but not positive definite: it is indefinite or negative, since the diagonal "
                              "entry of row {} is {}",
                              negative_diagonal->row + 1, negative_diagonal->value);
  return text + " with a positive diagonal";
}

MatrixTraits examine(const DistributedMatrix& matrix) {
  const Communicator& ranks = matrix.layout->communicator();
  const Vector diagonal = matrix.rows.diagonal();
  const auto first_diagonal = [&](const auto& condition) {
    const Index i = std::find_if(diagonal.begin(), diagonal.end(), condition) - diagonal.begin();
    const GlobalIndex row = matrix.layout->first_owned() + i;
    return first_of_all_ranks(ranks, i < count(diagonal) ? std::optional(GlobalEntry{row, row, diagonal[i]})
                                                         : std::nullopt);
  };
  MatrixTraits traits;
  traits.n_zero_diagonals = ranks.total(std::count(diagonal.begin(), diagonal.end(), 0.0));
  traits.zero_diagonal = first_diagonal([](double value) { return value == 0; });
  traits.negative_diagonal = first_diagonal([](double value) { return value < 0; });
  if (const std::optional<Mismatch> mismatch = find_mismatch(matrix, diagonal)) {
    traits.unsymmetric_entry = mismatch->entry;
    traits.mirror_value = mismatch->mirror;
    traits.triangular = is_triangular(matrix);
  }
  return traits;
}

SparseMatrix gather_matrix(const DistributedMatrix& matrix) {
  const SparseMatrix& a = matrix.rows;
  const Layout& layout = *matrix.layout;
  std::vector<MatrixEntry> entries;
  entries.reserve(a.n_entries());
  for (Index i = 0; i < a.n_rows(); ++i)
    for (std::size_t k = a.begin(i); k < a.end(i); ++k)
      entries.push_back({Index(layout.to_global(i)), Index(layout.to_global(a.columns[k])), a.values[k]});
  const Index n = layout.communicator().is_root() ? layout.n_global() : 0;
  return SparseMatrix::from_entries(n, n, layout.communicator().gather(std::move(entries)));
}

} // namespace alisio
