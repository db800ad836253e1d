#include <alisio/mesh/partition.h>

#include <alisio/mesh/cell_geometry.h>
#include <alisio/mesh/incidence.h>

#include <algorithm>
#include <tuple>

namespace alisio {
namespace {
/// Breadth first from the inlets; -1 for cells that no path reaches.
std::vector<Index> layers_from(const MeshDescription& mesh, const std::vector<int>& inlets) {
  const std::size_t n = vertices_per_cell(mesh.shape), per_face = vertices_per_face(mesh.shape);
  std::vector<Index> vertex_layer(mesh.vertices.size(), -1), cell_layer(mesh.n_cells(), -1), queue;
  const auto reach = [&](Index vertex, Index layer) {
    if (vertex_layer[vertex] < 0) {
      vertex_layer[vertex] = layer;
      queue.push_back(vertex);
    }
  };
  for (std::size_t k = 0; k < mesh.face_vertices.size(); ++k)
    if (std::count(inlets.begin(), inlets.end(), mesh.face_patch[k / per_face]) > 0)
      reach(mesh.face_vertices[k], 0);

  const Incidence incidence(count(mesh.vertices), mesh.cell_vertices, n);
  for (std::size_t next = 0; next < queue.size();) {
    const Index vertex = queue[next++];
    for (const Index cell : incidence.around(vertex))
      if (cell_layer[cell] < 0) {
        cell_layer[cell] = vertex_layer[vertex];
        for (std::size_t v = 0; v < n; ++v)
          reach(mesh.cell_vertices[cell * n + v], cell_layer[cell] + 1);
      }
  }
  return cell_layer;
}

class Bisection {
public:
  Bisection(const MeshDescription& mesh, const std::vector<int>& inlets)
      : mesh_(mesh), layer_(layers_from(mesh, inlets)), side_of_vertex_(mesh.vertices.size(), 0) {
    const ShapeFunctions at_centre(mesh.shape, reference_centre(mesh.shape));
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      const Corners corners = corners_of(mesh, cell);
      centres_.push_back(corners[0] + at_centre.offset_in(corners));
    }
  }

  std::vector<int> into(int n_ranks) {
    std::vector<Index> cells(mesh_.n_cells());
    std::iota(cells.begin(), cells.end(), 0);
    std::stable_sort(cells.begin(), cells.end(), [&](Index a, Index b) { return layer_[a] < layer_[b]; });
    std::vector<int> ranks(cells.size());
    deal_out(std::move(cells), 0, n_ranks, ranks);
    return ranks;
  }

private:
  /// Lists of cells go layer by layer.
  using Halves = std::array<std::vector<Index>, 2>;

  void deal_out(std::vector<Index> cells, int first_rank, int n_ranks, std::vector<int>& ranks) {
    if (n_ranks == 1) {
      for (const Index cell : cells)
        ranks[cell] = first_rank;
      return;
    }
    const int n_lower = n_ranks / 2;
    Halves best;
    Index least = -1;
    for (int axis = 0; axis < dimension_of(mesh_.shape); ++axis) {
      Halves halves = cut(cells, axis, double(n_lower) / n_ranks);
      const Index shared = n_shared_vertices(halves);
      if (least < 0 || shared < least) {
        least = shared;
        best = std::move(halves);
      }
    }
    deal_out(std::move(best[0]), first_rank, n_lower, ranks);
    deal_out(std::move(best[1]), first_rank + n_lower, n_ranks - n_lower, ranks);
  }

  Halves cut(std::vector<Index>& cells, int axis, double lower_share) const {
    const auto key = [&](Index cell) {
      const Point& centre = centres_[cell];
      return std::tuple(centre[axis], centre[(axis + 1) % 3], centre[(axis + 2) % 3], cell);
    };
    Halves halves;
    for (auto first = cells.begin(); first != cells.end();) {
      const auto last =
          std::find_if(first, cells.end(), [&](Index c) { return layer_[c] != layer_[*first]; });
      // Rounding the running total keeps the layers' remainders from piling up on one side.
      const auto middle = first + (std::lround(lower_share * (last - cells.begin())) - count(halves[0]));
      std::nth_element(first, middle, last, [&](Index a, Index b) { return key(a) < key(b); });
      halves[0].insert(halves[0].end(), first, middle);
      halves[1].insert(halves[1].end(), middle, last);
      first = last;
    }
    return halves;
  }

  Index n_shared_vertices(const Halves& halves) {
    const std::size_t n = vertices_per_cell(mesh_.shape);
    const int lower = ++last_mark_, both = ++last_mark_;
    for (const Index cell : halves[0])
      for (std::size_t v = 0; v < n; ++v)
        side_of_vertex_[mesh_.cell_vertices[cell * n + v]] = lower;
    Index shared = 0;
    for (const Index cell : halves[1])
      for (std::size_t v = 0; v < n; ++v)
        if (int& side = side_of_vertex_[mesh_.cell_vertices[cell * n + v]]; side == lower) {
          side = both;
          ++shared;
        }
    return shared;
  }

  const MeshDescription& mesh_;
  std::vector<Index> layer_;
  std::vector<Point> centres_;
  std::vector<int> side_of_vertex_;
  int last_mark_ = 0;
};

/// The cells that touch each rank's own, these included.
std::vector<std::vector<Index>> cells_known_to(int n_ranks, const MeshDescription& mesh,
                                               const std::vector<int>& cell_ranks) {
  const std::size_t n = vertices_per_cell(mesh.shape);
  std::vector<std::vector<int>> ranks_at(mesh.vertices.size());
  for (std::size_t k = 0; k < mesh.cell_vertices.size(); ++k)
    if (auto& ranks = ranks_at[mesh.cell_vertices[k]];
        std::count(ranks.begin(), ranks.end(), cell_ranks[k / n]) == 0)
      ranks.push_back(cell_ranks[k / n]);

  std::vector<std::vector<Index>> known(n_ranks);
  for (std::size_t k = 0; k < mesh.cell_vertices.size(); ++k)
    for (const int rank : ranks_at[mesh.cell_vertices[k]])
      if (const auto cell = static_cast<Index>(k / n); known[rank].empty() || known[rank].back() != cell)
        known[rank].push_back(cell);
  return known;
}

MeshPart extract(const MeshDescription& mesh, const std::vector<int>& cell_ranks, std::vector<Index> cells) {
  const std::size_t n = vertices_per_cell(mesh.shape), per_face = vertices_per_face(mesh.shape);
  MeshPart part;
  std::vector<Index> number(mesh.vertices.size(), -1);
  for (const Index cell : cells) {
    for (std::size_t k = cell * n; k < (cell + 1) * n; ++k) {
      const Index v = mesh.cell_vertices[k];
      if (number[v] < 0) {
        number[v] = count(part.mesh.vertices);
        part.mesh.vertices.push_back(mesh.vertices[v]);
      }
      part.mesh.cell_vertices.push_back(number[v]);
    }
    part.mesh.cell_region.push_back(mesh.cell_region[cell]);
    part.cell_ranks.push_back(cell_ranks[cell]);
  }
  part.cell_numbers = std::move(cells);

  for (std::size_t face = 0; face < mesh.face_patch.size(); ++face) {
    const auto first = mesh.face_vertices.begin() + face * per_face;
    if (std::any_of(first, first + per_face, [&](Index v) { return number[v] < 0; }))
      continue;
    std::transform(first, first + per_face, std::back_inserter(part.mesh.face_vertices),
                   [&](Index v) { return number[v]; });
    part.mesh.face_patch.push_back(mesh.face_patch[face]);
  }
  return part;
}
} // namespace

std::vector<int> partition_cells(const MeshDescription& mesh, const std::vector<int>& inlets, int n_ranks) {
  return Bisection(mesh, inlets).into(n_ranks);
}

MeshPart scatter(const Communicator& communicator, const MeshDescription& mesh,
                 const std::vector<int>& cell_ranks) {
  std::vector<MeshPart> parts(communicator.size());
  if (communicator.is_root()) {
    std::vector<std::vector<Index>> known = cells_known_to(communicator.size(), mesh, cell_ranks);
    for (int rank = 0; rank < communicator.size(); ++rank)
      parts[rank] = extract(mesh, cell_ranks, known[rank].empty() ? std::vector{0} : std::move(known[rank]));
  }

  MeshPart own;
  own.mesh.shape = mesh.shape;
  const auto send = [&](const auto& member) {
    std::vector<std::decay_t<decltype(member(own))>> outgoing;
    outgoing.reserve(parts.size());
    for (MeshPart& part : parts)
      outgoing.push_back(std::move(member(part)));
    member(own) = std::move(communicator.exchange(outgoing)[0]);
  };
  send([](MeshPart & part) -> auto& { return part.mesh.vertices; });
  send([](MeshPart & part) -> auto& { return part.mesh.cell_vertices; });
  send([](MeshPart & part) -> auto& { return part.mesh.cell_region; });
  send([](MeshPart & part) -> auto& { return part.mesh.face_vertices; });
  send([](MeshPart & part) -> auto& { return part.mesh.face_patch; });
  send([](MeshPart & part) -> auto& { return part.cell_numbers; });
  send([](MeshPart & part) -> auto& { return part.cell_ranks; });
  return own;
}

} // namespace alisio
