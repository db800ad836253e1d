#include <alisio/fem/adaptivity.h>

#include <alisio/base/error.h>
#include <alisio/fem/local_cells.h>

#include <algorithm>

namespace alisio {
namespace {
/// Flags, for each owned cell.
using CellSet = std::vector<bool>;

template <typename Items, typename Test>
CellSet cells_where(const Items& items, const Test& test) {
  CellSet set(items.size());
  std::transform(items.begin(), items.end(), set.begin(), test);
  return set;
}

/// Adds layers of the cells that share a node with the set, across ranks.
CellSet grown(const Space& space, CellSet set, int layers) {
  const MeshPiece& piece = space.cells().piece;
  const std::size_t n = vertices_per_cell(piece.shape);
  const SparseMatrix to_nodes = piece.nodes_to_vertices.transposed();
  for (int layer = 0; layer < layers; ++layer) {
    Vector at_vertices(piece.vertices.size(), 0.0), at_nodes;
    for (std::size_t k = 0; k < piece.cell_vertices.size(); ++k)
      at_vertices[piece.cell_vertices[k]] += set[k / n];
    to_nodes.multiply(at_vertices, at_nodes);
    space.layout()->sum_contributions(at_nodes);
    piece.nodes_to_vertices.multiply(at_nodes, at_vertices);
    for (std::size_t k = 0; k < piece.cell_vertices.size(); ++k)
      if (at_vertices[piece.cell_vertices[k]] > 0)
        set[k / n] = true;
  }
  return set;
}

std::vector<CellChange> choose_changes(const Space& space, const std::vector<CellKey>& keys,
                                       const Vector& indicators, const AdaptivitySettings& settings) {
  std::vector<int> levels(keys.size());
  std::transform(keys.begin(), keys.end(), levels.begin(),
                 [&](CellKey key) { return space.domain().level_of(key); });
  const int lowest = space.domain().refinements(), highest = lowest + settings.levels;
  const CellSet steep = grown(
      space, cells_where(indicators, [&](double i) { return i > settings.refine_above; }), settings.margin);
  const CellSet sloping = grown(
      space, cells_where(indicators, [&](double i) { return i >= settings.coarsen_below; }), settings.margin);

  std::vector<CellChange> changes(keys.size(), CellChange::keep);
  for (int level = lowest; level <= highest; ++level) {
    // Whether a cell beside finer ones may merge depends on their fate, which another rank may not know.
    const CellSet beside_finer = grown(space, cells_where(levels, [&](int l) { return l > level; }), 1);
    for (std::size_t cell = 0; cell < keys.size(); ++cell) {
      if (levels[cell] != level)
        continue;
      if (steep[cell] && level < highest)
        changes[cell] = CellChange::refine;
      else if (!steep[cell] && !sloping[cell] && !beside_finer[cell] && level > lowest)
        changes[cell] = CellChange::coarsen;
    }
  }
  return changes;
}
} // namespace

AdaptivitySettings AdaptivitySettings::read(const Section& root) {
  const Section section = root.section("Adaptivity");
  AdaptivitySettings settings;
  settings.levels = section.integer(
      {"Levels", "Times that quadrilaterals or hexahedra may be halved where the concentration is steep, "
                 "beyond Mesh/Refinements; 0 keeps the mesh fixed"},
      Range::between(0, 20), settings.levels);
  settings.origin = section.setting("Levels");
  settings.refine_above = section.number(
      {"Refine above",
       "A cell is halved if the concentration varies across it by more than this part of its range"},
      Range::between(0, 1), settings.refine_above);
  settings.coarsen_below =
      section
          .optional_number({"Coarsen below",
                            "Cells merge where it varies by less than this part; a quarter of "
                            "Refine above if not set"},
                           Range::between(0, 1))
          .value_or(settings.refine_above / 4);
  section.require(2 * settings.coarsen_below <= settings.refine_above, "Coarsen below",
                  "A merged cell would be halved again at once. Give at most half of Refine above.");
  settings.margin = section.integer({"Margin", "Layers of fine cells kept around a front"},
                                    Range::between(0, 100), settings.margin);
  return settings;
}

void AdaptivitySettings::check(const Domain& domain) const {
  if (!enabled())
    return;
  if (is_simplex(domain.shape()))
    origin.reject(
        "Only quadrilaterals and hexahedra adapt, and this mesh has triangles or tetrahedra. Set Levels "
        "to 0 and use Mesh/Refinements, or mesh with quadrilaterals or hexahedra.");
  if (domain.refinements() + levels > domain.level_limit())
    origin.reject(
        fmt::format("This mesh allows at most {} levels.", domain.level_limit() - domain.refinements()));
}

Vector variation_in_cells(const Space& space, const Vector& field, double scale) {
  const MeshPiece& piece = space.cells().piece;
  const std::size_t n = vertices_per_cell(piece.shape);
  Vector at_vertices, variation(space.n_cells(), 0.0);
  piece.nodes_to_vertices.multiply(field, at_vertices);
  for (std::size_t cell = 0; cell < variation.size() && scale > 0; ++cell) {
    const Index* vertices = &piece.cell_vertices[cell * n];
    const auto [low, high] = std::minmax_element(
        vertices, vertices + n, [&](Index a, Index b) { return at_vertices[a] < at_vertices[b]; });
    variation[cell] = (at_vertices[*high] - at_vertices[*low]) / scale;
  }
  return variation;
}

bool adapt(Domain& domain, Space& space, const Vector& indicators, const AdaptivitySettings& settings,
           std::vector<CarriedField> fields) {
  settings.check(domain);
  const std::vector<CellKey> old_keys = domain.cell_keys();
  const std::vector<CellChange> changes = choose_changes(space, old_keys, indicators, settings);
  if (!domain.communicator().any(std::count(changes.begin(), changes.end(), CellChange::keep) <
                                 count(changes)))
    return false;
  domain.change_cells(changes);
  const std::vector<CellKey> keys = domain.cell_keys();
  if (!domain.communicator().any(keys != old_keys))
    return false;

  const FieldTransfer transfer(space, old_keys, std::move(fields));
  space = Space(domain);
  transfer.deliver(space, keys);
  return true;
}

std::string save_refinement(const Domain& domain) {
  const std::vector<CellKey> keys = domain.cell_keys();
  return {reinterpret_cast<const char*>(keys.data()), keys.size() * sizeof(CellKey)};
}

void restore_refinement(Domain& domain, int n_shares, const std::function<std::string(int)>& share) {
  const Communicator& communicator = domain.communicator();
  std::vector<CellKey> saved;
  communicator.agree_on_errors([&] {
    for (int s = communicator.rank(); s < n_shares; s += communicator.size()) {
      const std::string bytes = share(s);
      const std::size_t first = saved.size(), n = bytes.size() / sizeof(CellKey);
      saved.resize(first + n);
      bytes.copy(reinterpret_cast<char*>(saved.data() + first), n * sizeof(CellKey));
    }
  });
  const GlobalIndex n_saved = communicator.total(count(saved));
  const CellDirectory leaves(communicator, saved, {}, 0);
  while (true) {
    const std::vector<CellKey> keys = domain.cell_keys();
    std::vector<CellChange> changes(keys.size(), CellChange::refine);
    leaves.look_up(keys, [&](Index cell, const double*) { changes[cell] = CellChange::keep; });
    const GlobalIndex n_missing =
        communicator.total(std::count(changes.begin(), changes.end(), CellChange::refine));
    if (n_missing == 0 && domain.n_global_cells() == n_saved)
      return;
    if (n_missing == 0 || domain.n_global_cells() >= n_saved || is_simplex(domain.shape()))
      throw InputError(
          "The saved refinement belongs to another mesh. Restore the mesh, or start the run anew.");
    domain.change_cells(changes);
  }
}

} // namespace alisio
