#include <alisio/fem/taylor_hood.h>

#include <alisio/mesh/triangulations.h>
#include <alisio/solver/partitioned_layout.h>

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace alisio {
namespace {
/// Of the owned cells, and then the ghost cells.
struct NumberedCells {
  std::vector<GlobalIndex> nodes;
  std::vector<Corners> corners;
  Index n_owned_nodes = 0;
};

template <int dim>
NumberedCells number_nodes(const dealii::Triangulation<dim>& triangulation, QuadraticCells& cells) {
  const CellShape shape = cells.mesh.shape;
  dealii::DoFHandler<dim> dofs(triangulation);
  if (is_simplex(shape))
    dofs.distribute_dofs(dealii::FE_SimplexP<dim>(2));
  else
    dofs.distribute_dofs(dealii::FE_Q<dim>(2));
  std::vector<int> dof_of_node(cells.mesh.nodes_per_cell());
  for (int dof = 0; dof < count(dof_of_node); ++dof)
    dof_of_node[quadratic_node_at(shape, from_dealii(dofs.get_fe().unit_support_point(dof)))] = dof;

  NumberedCells numbered;
  numbered.n_owned_nodes = dofs.n_locally_owned_dofs();
  std::vector<dealii::types::global_dof_index> indices(dof_of_node.size());
  for (const bool owned : {true, false})
    for (const auto& cell : dofs.active_cell_iterators()) {
      if (cell->is_artificial() || cell->is_locally_owned() != owned)
        continue;
      cells.n_owned += owned ? 1 : 0;
      for (const unsigned f : cell->face_indices())
        if (cell->at_boundary(f))
          cells.boundary.push_back({count(numbered.corners), int(f), int(cell->face(f)->boundary_id())});
      cell->get_dof_indices(indices);
      for (const int dof : dof_of_node)
        numbered.nodes.push_back(indices[dof]);
      Corners& corners = numbered.corners.emplace_back();
      for (const unsigned v : cell->vertex_indices())
        corners[v] = from_dealii(cell->vertex(v));
    }
  return numbered;
}
} // namespace

QuadraticCells quadratic_cells_of(const Domain& domain) {
  QuadraticCells cells;
  QuadraticMesh& mesh = cells.mesh;
  mesh.shape = domain.shape();
  const NumberedCells numbered = domain.triangulations().visit(
      [&](const auto& triangulation) { return number_nodes(triangulation, cells); });

  const auto owned = make_layout(domain.communicator(), numbered.n_owned_nodes, {});
  std::vector<GlobalIndex> ghosts;
  std::copy_if(numbered.nodes.begin(), numbered.nodes.end(), std::back_inserter(ghosts),
               [&](GlobalIndex node) { return owned->to_local(node) < 0; });
  cells.layout = make_layout(domain.communicator(), numbered.n_owned_nodes, std::move(ghosts));

  for (const GlobalIndex node : numbered.nodes)
    mesh.cell_nodes.push_back(cells.layout->to_local(node));
  mesh.positions.resize(cells.layout->n_local());
  for (std::size_t k = 0; k < mesh.nodes_per_cell(); ++k) {
    const ShapeFunctions functions(mesh.shape, quadratic_nodes(mesh.shape)[k]);
    for (Index cell = 0; cell < mesh.n_cells(); ++cell) {
      Point position;
      for (int v = 0; v < functions.n_vertices; ++v)
        position += functions.values[v] * numbered.corners[cell][v];
      mesh.positions[mesh.nodes_of(cell)[k]] = position;
    }
  }
  return cells;
}

} // namespace alisio
