#include <alisio/fem/coarse_level.h>

#include <alisio/fem/local_cells.h>
#include <alisio/mesh/cell_geometry.h>
#include <alisio/solver/free_unknowns.h>
#include <alisio/solver/partitioned_layout.h>

#include <algorithm>
#include <numeric>

namespace alisio {
namespace {
constexpr int most_faces = 6;

/// A cell that can travel to another rank. Its nodes have the finer space's global numbers.
struct CellRecord {
  struct Corner {
    Point position;
    /// The one node there, or those that the corner hangs from.
    int n_nodes;
    std::array<GlobalIndex, 4> nodes;
  };
  CellKey key;
  int region;
  /// -1 for an inner face.
  std::array<int, most_faces> patches;
  std::array<Corner, most_corners> corners;
};

/// A node that merging removes. Its value is the mean of those at the ends of its edge, or the corners of its
/// face or cell.
struct Midpoint {
  GlobalIndex node;
  int n_parents;
  std::array<GlobalIndex, most_corners> parents;
};

class Merger {
public:
  Merger(const Space& space, const std::vector<CellKey>& keys)
      : fine_(space.cells()), layout_(*space.layout()), keys_(keys), shape_(fine_.piece.shape),
        n_corners_(vertices_per_cell(shape_)), n_children_(1 << dimension_of(shape_)),
        boundary_start_(keys.size() + 1, 0), midpoints_(space.communicator().size()),
        is_kept_(layout_.n_owned(), true) {
    coarse_.piece.shape = shape_;
    interpolation_.reserve(std::size_t(layout_.n_owned()) * 4);
    vertex_at_node_.assign(layout_.n_owned(), -1);
    for (const LocalCells::BoundaryFace& face : fine_.boundary)
      ++boundary_start_[face.cell + 1];
    std::partial_sum(boundary_start_.begin(), boundary_start_.end(), boundary_start_.begin());
    for (int face = 0; face < faces_per_cell(shape_); ++face)
      child_on_face_.push_back(vertices_of_face(shape_, face)[0]);
  }

  /// Cells of the given level merge, where all siblings are on this rank or else on a rank chosen by their
  /// key.
  void merge_level(const Domain& domain, int level) {
    std::vector<Index> cells(keys_.size());
    std::iota(cells.begin(), cells.end(), 0);
    if (!std::is_sorted(keys_.begin(), keys_.end()))
      std::sort(cells.begin(), cells.end(), [&](Index a, Index b) { return keys_[a] < keys_[b]; });

    std::vector<std::vector<CellRecord>> strays(midpoints_.size());
    std::vector<CellRecord> family(n_children_);
    for (std::size_t k = 0; k < cells.size();) {
      const CellKey key = keys_[cells[k]];
      const std::size_t last = k + n_children_ - 1;
      if (domain.level_of(key) < level) {
        read(cells[k++], family[0]);
        add(family[0]);
      } else if (last < cells.size() && keys_[cells[last]] / n_children_ == key / n_children_) {
        for (CellRecord& child : family)
          read(cells[k++], child);
        merge(family.data());
      } else {
        read(cells[k++], strays[key / n_children_ % strays.size()].emplace_back());
      }
    }

    std::vector<CellRecord> received;
    for (const std::vector<CellRecord>& part : domain.communicator().exchange(strays))
      received.insert(received.end(), part.begin(), part.end());
    std::sort(received.begin(), received.end(), [](const auto& a, const auto& b) { return a.key < b.key; });
    for (std::size_t first = 0; first < received.size(); first += n_children_)
      merge(&received[first]);
  }

  CoarseLevel finish(const Domain& domain) {
    for (const std::vector<Midpoint>& part : domain.communicator().exchange(midpoints_))
      for (const Midpoint& midpoint : part)
        remove(midpoint);
    std::vector<Index> finer_nodes;
    for (Index i = 0; i < layout_.n_owned(); ++i)
      if (is_kept_[i]) {
        interpolation_.push_back({i, layout_.to_global(i), 1});
        finer_nodes.push_back(i);
        coarse_.positions.push_back(fine_.positions[i]);
      }

    // The owners of the nodes tell their new numbers.
    std::vector<GlobalIndex> ghosts;
    for (const std::vector<Weight>* weights : {&vertex_weights_, &interpolation_})
      for (const Weight& weight : *weights)
        if (owned_index(weight.node) < 0)
          ghosts.push_back(weight.node);
    const auto known = make_layout(domain.communicator(), layout_.n_owned(), std::move(ghosts));
    const std::vector<GlobalIndex> numbers = number_kept(*known, is_kept_);
    coarse_.layout = make_layout(domain.communicator(), count(finer_nodes),
                                 {numbers.begin() + known->n_owned(), numbers.end()});

    const auto matrix_of = [&](const std::vector<Weight>& weights, Index n_rows, const Layout& columns) {
      std::vector<MatrixEntry> entries;
      entries.reserve(weights.size());
      for (const Weight& weight : weights)
        entries.push_back(
            {weight.row, columns.to_local(numbers[known->to_local(weight.node)]), weight.value});
      return SparseMatrix::from_entries(n_rows, columns.n_local(), entries);
    };
    coarse_.piece.nodes_to_vertices =
        matrix_of(vertex_weights_, count(coarse_.piece.vertices), *coarse_.layout);
    Space space(domain, std::move(coarse_));
    SparseMatrix prolongation = matrix_of(interpolation_, layout_.n_owned(), *space.layout());
    return {std::move(space), std::move(coarse_keys_), std::move(prolongation), std::move(finer_nodes)};
  }

private:
  struct Weight {
    Index row;
    GlobalIndex node;
    double value;
  };

  Index owned_index(GlobalIndex node) const {
    const GlobalIndex i = node - layout_.first_owned();
    return i >= 0 && i < layout_.n_owned() ? static_cast<Index>(i) : -1;
  }

  void read(Index cell, CellRecord& record) const {
    record.key = keys_[cell];
    record.region = fine_.regions[cell];
    record.patches.fill(-1);
    for (Index f = boundary_start_[cell]; f < boundary_start_[cell + 1]; ++f)
      record.patches[fine_.boundary[f].face] = fine_.boundary[f].patch;
    const SparseMatrix& weights = fine_.piece.nodes_to_vertices;
    for (int v = 0; v < n_corners_; ++v) {
      const Index vertex = fine_.piece.cell_vertices[std::size_t(cell) * n_corners_ + v];
      CellRecord::Corner& corner = record.corners[v];
      corner.position = fine_.piece.vertices[vertex];
      corner.n_nodes = 0;
      for (std::size_t k = weights.begin(vertex); k < weights.end(vertex); ++k)
        corner.nodes[corner.n_nodes++] = layout_.to_global(weights.columns[k]);
    }
  }

  /// Child k holds its parent's corner k, which cannot hang: the cells around it are at most a level coarser.
  void merge(const CellRecord* children) {
    CellRecord parent = children[0];
    parent.key /= n_children_;
    for (int face = 0; face < count(child_on_face_); ++face)
      parent.patches[face] = children[child_on_face_[face]].patches[face];
    for (int k = 0; k < n_corners_; ++k)
      parent.corners[k] = children[k].corners[k];
    add(parent);

    for (int k = 0; k < n_corners_; ++k)
      for (int v = k + 1; v < n_corners_; ++v) {
        if (children[k].corners[v].n_nodes > 1)
          continue;
        Midpoint midpoint{children[k].corners[v].nodes[0], 0, {}};
        for (int j = 0; j < n_corners_; ++j)
          if (is_simplex(shape_) ? j == k || j == v : ((j ^ k) & ~(k ^ v)) == 0)
            midpoint.parents[midpoint.n_parents++] = parent.corners[j].nodes[0];
        if (owned_index(midpoint.node) >= 0)
          remove(midpoint);
        else
          midpoints_[layout_.owner(midpoint.node)].push_back(midpoint);
      }
  }

  void remove(const Midpoint& midpoint) {
    const Index i = owned_index(midpoint.node);
    for (int p = 0; p < midpoint.n_parents && is_kept_[i]; ++p)
      interpolation_.push_back({i, midpoint.parents[p], 1.0 / midpoint.n_parents});
    is_kept_[i] = false;
  }

  /// Cells share their vertices at owned nodes. Repeating the few others does no harm.
  void add(const CellRecord& cell) {
    for (int v = 0; v < n_corners_; ++v) {
      const CellRecord::Corner& corner = cell.corners[v];
      const Index node = corner.n_nodes == 1 ? owned_index(corner.nodes[0]) : -1;
      Index unshared = -1;
      Index& vertex = node >= 0 ? vertex_at_node_[node] : unshared;
      if (vertex < 0) {
        vertex = count(coarse_.piece.vertices);
        coarse_.piece.vertices.push_back(corner.position);
        for (int k = 0; k < corner.n_nodes; ++k)
          vertex_weights_.push_back({vertex, corner.nodes[k], 1.0 / corner.n_nodes});
      }
      coarse_.piece.cell_vertices.push_back(vertex);
    }
    for (int face = 0; face < most_faces; ++face)
      if (cell.patches[face] >= 0)
        coarse_.boundary.push_back({count(coarse_keys_), face, cell.patches[face]});
    coarse_.regions.push_back(cell.region);
    coarse_keys_.push_back(cell.key);
  }

  const LocalCells& fine_;
  const Layout& layout_;
  const std::vector<CellKey>& keys_;
  CellShape shape_;
  int n_corners_, n_children_;
  std::vector<Index> boundary_start_;
  std::vector<int> child_on_face_;

  LocalCells coarse_;
  std::vector<CellKey> coarse_keys_;
  std::vector<Index> vertex_at_node_;
  std::vector<Weight> vertex_weights_, interpolation_;
  /// For each other rank.
  std::vector<std::vector<Midpoint>> midpoints_;
  std::vector<bool> is_kept_;
};
} // namespace

int finest_level(const Domain& domain, const std::vector<CellKey>& keys) {
  const int own = keys.empty() ? 0 : domain.level_of(*std::max_element(keys.begin(), keys.end()));
  return static_cast<int>(domain.communicator().max(own));
}

CoarseLevel coarsen(const Space& space, const std::vector<CellKey>& keys) {
  Merger merger(space, keys);
  merger.merge_level(space.domain(), finest_level(space.domain(), keys));
  return merger.finish(space.domain());
}

} // namespace alisio
