#include <alisio/fem/local_cells.h>

#include <alisio/mesh/triangulations.h>
#include <alisio/solver/partitioned_layout.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <map>

namespace alisio {
namespace {
/// What deal.II knows about the vertices of the owned and ghost cells, by their index in the triangulation.
struct Vertices {
  /// Of the linear element; -1 on artificial cells.
  std::vector<GlobalIndex> dof;
  Index n_owned_dofs = 0;
  /// Those of the owned cells, as the cells first meet them, and each one's place in that list or -1.
  std::vector<Index> used, place;
  /// For a hanging vertex, the ends of its edge or the corners of its face. p4est's balance across corners
  /// keeps these from hanging in turn.
  std::map<Index, std::vector<Index>> parents;
  /// For a vertex of ghost cells, their ranks.
  std::map<Index, std::vector<int>> other_ranks;

  std::vector<Index> nodes_of(Index vertex) const {
    const auto entry = parents.find(vertex);
    return entry == parents.end() ? std::vector{vertex} : entry->second;
  }
};

template <int dim, typename Cell>
void find_hanging_vertices(const Cell& cell, Vertices& vertices) {
  const auto hang = [&](const auto& object) {
    if (!object->has_children())
      return;
    std::vector<Index>& parents = vertices.parents[object->child(0)->vertex_index(object->n_vertices() - 1)];
    parents.resize(object->n_vertices());
    for (const unsigned v : object->vertex_indices())
      parents[v] = object->vertex_index(v);
  };
  for (const unsigned f : cell->face_indices())
    hang(cell->face(f));
  if constexpr (dim == 3)
    for (const unsigned l : cell->line_indices())
      hang(cell->line(l));
}

template <int dim, typename Cell>
void add_owned_cell(const Cell& cell, Vertices& vertices, LocalCells& cells) {
  for (const unsigned v : cell->vertex_indices()) {
    const Index vertex = cell->vertex_index(v);
    if (vertices.place[vertex] < 0) {
      vertices.place[vertex] = count(vertices.used);
      vertices.used.push_back(vertex);
      vertices.dof[vertex] = cell->vertex_dof_index(v, 0);
      cells.piece.vertices.push_back(from_dealii(cell->vertex(v)));
    }
    cells.piece.cell_vertices.push_back(vertices.place[vertex]);
  }
  for (const unsigned f : cell->face_indices())
    if (cell->at_boundary(f))
      cells.boundary.push_back({count(cells.regions), int(f), int(cell->face(f)->boundary_id())});
  cells.regions.push_back(cell->material_id());
}

template <int dim>
Vertices copy_cells(const dealii::Triangulation<dim>& triangulation, LocalCells& cells) {
  dealii::DoFHandler<dim> dofs(triangulation);
  if (is_simplex(cells.piece.shape))
    dofs.distribute_dofs(dealii::FE_SimplexP<dim>(1));
  else
    dofs.distribute_dofs(dealii::FE_Q<dim>(1));

  Vertices vertices;
  vertices.n_owned_dofs = dofs.n_locally_owned_dofs();
  vertices.dof.assign(triangulation.n_vertices(), -1);
  vertices.place.assign(triangulation.n_vertices(), -1);
  for (const auto& cell : dofs.active_cell_iterators()) {
    if (cell->is_artificial())
      continue;
    if (cell->level() + 1 < int(triangulation.n_levels()))
      find_hanging_vertices<dim>(cell, vertices);
    if (cell->is_locally_owned())
      add_owned_cell<dim>(cell, vertices, cells);
    else
      for (const unsigned v : cell->vertex_indices()) {
        vertices.dof[cell->vertex_index(v)] = cell->vertex_dof_index(v, 0);
        vertices.other_ranks[cell->vertex_index(v)].push_back(cell->subdomain_id());
      }
  }
  return vertices;
}

/// deal.II gives an interface to its lowest rank, which would load that rank with a larger share of a front.
int draw_owner(const Vertices& vertices, Index vertex, int own_rank) {
  const auto entry = vertices.other_ranks.find(vertex);
  if (entry == vertices.other_ranks.end())
    return own_rank;
  std::vector<int> ranks = entry->second;
  ranks.push_back(own_rank);
  std::sort(ranks.begin(), ranks.end());
  ranks.erase(std::unique(ranks.begin(), ranks.end()), ranks.end());
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15; // Fibonacci hashing
  return ranks[((vertices.dof[vertex] * golden_ratio) >> 32) * ranks.size() >> 32];
}

/// The layout of deal.II's degrees of freedom, whose owners decide and pass on the nodes' numbers.
std::shared_ptr<const Layout> layout_of_dofs(const Communicator& communicator, const Vertices& vertices) {
  const std::vector<Index> sizes = communicator.all_gather(std::vector{vertices.n_owned_dofs});
  const GlobalIndex first =
      std::accumulate(sizes.begin(), sizes.begin() + communicator.rank(), GlobalIndex{0});
  std::vector<GlobalIndex> ghosts;
  for (const GlobalIndex dof : vertices.dof)
    if (dof >= 0 && (dof < first || dof >= first + vertices.n_owned_dofs))
      ghosts.push_back(dof);
  return make_layout(communicator, vertices.n_owned_dofs, std::move(ghosts));
}

void number_nodes(const Communicator& communicator, const Vertices& vertices, LocalCells& cells) {
  const std::shared_ptr<const Layout> dofs = layout_of_dofs(communicator, vertices);
  const auto dof_of = [&](Index vertex) { return dofs->to_local(vertices.dof[vertex]); };

  Vector owner(dofs->n_local(), -1);
  for (const Index vertex : vertices.used)
    if (dof_of(vertex) < dofs->n_owned() && vertices.parents.count(vertex) == 0)
      owner[dof_of(vertex)] = draw_owner(vertices, vertex, communicator.rank());
  dofs->update_ghosts(owner);

  const auto n_owned = static_cast<Index>(std::count(owner.begin(), owner.end(), communicator.rank()));
  const GlobalIndex first = make_layout(communicator, n_owned, {})->first_owned();
  Vector number = dofs->zeros();
  for (const Index vertex : vertices.used)
    if (owner[dof_of(vertex)] == communicator.rank()) {
      number[dof_of(vertex)] = first + count(cells.positions);
      cells.positions.push_back(cells.piece.vertices[vertices.place[vertex]]);
    }
  dofs->sum_contributions(number);

  std::vector<GlobalIndex> ghosts;
  for (const Index vertex : vertices.used)
    for (const Index node : vertices.nodes_of(vertex))
      if (owner[dof_of(node)] != communicator.rank())
        ghosts.push_back(GlobalIndex(number[dof_of(node)]));
  cells.layout = make_layout(communicator, n_owned, std::move(ghosts));

  std::vector<MatrixEntry> entries;
  for (const Index vertex : vertices.used) {
    const std::vector<Index> nodes = vertices.nodes_of(vertex);
    for (const Index node : nodes)
      entries.push_back({vertices.place[vertex], cells.layout->to_local(GlobalIndex(number[dof_of(node)])),
                         1.0 / count(nodes)});
  }
  cells.piece.nodes_to_vertices =
      SparseMatrix::from_entries(count(vertices.used), cells.layout->n_local(), entries);
}
} // namespace

LocalCells local_cells_of(const Domain& domain) {
  LocalCells cells;
  cells.piece.shape = domain.shape();
  const Vertices vertices = domain.triangulations().visit(
      [&](const auto& triangulation) { return copy_cells(triangulation, cells); });
  number_nodes(domain.communicator(), vertices, cells);
  return cells;
}

} // namespace alisio
