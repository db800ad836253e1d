#include <alisio/sparse/substructures.h>

#include <alisio/base/error.h>

#include <metis.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace alisio {
namespace {
/// A group whose elements have no more rows than this in all is cheaper to eliminate whole than in parts.
constexpr std::size_t most_rows_in_leaf = 200;

/// Joins the elements that share a face, or the edge of a simplex, by the number of unknowns that they share.
SparseMatrix element_graph(const ElementMatrices& matrices) {
  const SparseMatrix elements_of = matrices.incidence();
  SparseMatrix graph;
  std::vector<Index> shared(matrices.elements.size(), 0), met;
  for (Index e = 0; e < count(matrices.elements); ++e) {
    const std::vector<Index>& unknowns = matrices.elements[e].unknowns;
    for (const Index i : unknowns)
      for (std::size_t k = elements_of.begin(i); k < elements_of.end(i); ++k)
        if (shared[elements_of.columns[k]]++ == 0)
          met.push_back(elements_of.columns[k]);
    for (const Index other : met) {
      if (other != e &&
          4 * shared[other] > std::min(count(unknowns), count(matrices.elements[other].unknowns)))
        graph.append(other, shared[other]);
      shared[other] = 0;
    }
    graph.finish_row();
    met.clear();
  }
  return graph;
}

class Dissector {
public:
  explicit Dissector(const ElementMatrices& matrices)
      : matrices_(matrices), graph_(element_graph(matrices)), place_(matrices.elements.size(), -1) {}

  void add(std::vector<Index> elements, Substructures& result) {
    std::size_t n_rows = 0;
    for (const Index e : elements)
      n_rows += matrices_.elements[e].unknowns.size();
    if (elements.size() > 1 && n_rows > most_rows_in_leaf) {
      for (std::vector<Index>& half : halve(elements))
        add(std::move(half), result);
      elements.clear();
    }
    result.groups.push_back(std::move(elements));
  }

private:
  std::array<std::vector<Index>, 2> halve(const std::vector<Index>& elements) {
    for (Index k = 0; k < count(elements); ++k)
      place_[elements[k]] = k;
    std::vector<idx_t> start = {0}, neighbours, weights, side(elements.size(), 0);
    for (const Index e : elements) {
      for (std::size_t k = graph_.begin(e); k < graph_.end(e); ++k)
        if (place_[graph_.columns[k]] >= 0) {
          neighbours.push_back(place_[graph_.columns[k]]);
          weights.push_back(static_cast<idx_t>(graph_.values[k]));
        }
      start.push_back(count(neighbours));
    }
    for (const Index e : elements)
      place_[e] = -1;

    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_UFACTOR] = 100; // halves may differ by a tenth for the sake of a shorter cut
    idx_t n = count(elements), one = 1, two = 2, cut = 0;
    if (n > 2 && !neighbours.empty() &&
        METIS_PartGraphRecursive(&n, &one, start.data(), neighbours.data(), nullptr, nullptr, weights.data(),
                                 &two, nullptr, nullptr, options.data(), &cut, side.data()) != METIS_OK)
      throw Error("METIS could not divide the elements, most likely for lack of memory. Use a coarser mesh.");
    if (std::count(side.begin(), side.end(), side[0]) == n)
      std::fill_n(side.begin(), n / 2, 1 - side[0]);

    std::array<std::vector<Index>, 2> halves;
    for (Index k = 0; k < n; ++k)
      halves[side[k]].push_back(elements[k]);
    return halves;
  }

  const ElementMatrices& matrices_;
  SparseMatrix graph_;
  /// Of each element among those being halved, or -1.
  std::vector<Index> place_;
};
} // namespace

std::vector<Index> Substructures::homes(const ElementMatrices& matrices) const {
  std::vector<Index> parent(groups.size(), -1), unjoined;
  for (Index group = 0; group < count(groups); ++group) {
    for (int half = 0; half < 2 && groups[group].empty(); ++half) {
      parent[unjoined.back()] = group;
      unjoined.pop_back();
    }
    unjoined.push_back(group);
  }
  // Of the groups that hold an earlier one, the first to come after this one holds both.
  std::vector<Index> home(matrices.n_unknowns, -1);
  for (Index group = 0; group < count(groups); ++group)
    for (const Index e : groups[group])
      for (const Index i : matrices.elements[e].unknowns)
        while (home[i] < group)
          home[i] = home[i] < 0 ? group : parent[home[i]];
  std::replace(home.begin(), home.end(), -1, 0);
  return home;
}

Substructures dissect(const ElementMatrices& matrices) {
  std::vector<Index> all(matrices.elements.size());
  std::iota(all.begin(), all.end(), 0);
  Substructures result;
  if (!all.empty())
    Dissector(matrices).add(std::move(all), result);
  return result;
}

} // namespace alisio
