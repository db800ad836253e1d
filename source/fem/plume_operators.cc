#include <alisio/fem/plume_operators.h>

#include <alisio/fem/integrals.h>
#include <alisio/fem/supg.h>
#include <alisio/fem/transport_forms.h>
#include <alisio/mesh/terrain_mesh.h>

#include <algorithm>

namespace alisio {
namespace {
void add_to_diagonal(SparseMatrix& matrix, const Vector& values) {
  for (Index i = 0; i < matrix.n_rows(); ++i)
    matrix.values[matrix.find(i, i)] += values[i];
}
} // namespace

PlumeOperators::PlumeOperators(const Space& space, const TransportProblem& air,
                               const Stabilisation& stabilisation)
    : layout(space.layout()), ground(space.pattern().rows), volume(layout->zeros()),
      ground_area(nodal_areas(space, [](int patch) { return patch == TerrainMesh::ground_patch; })),
      entering(volume), leaving(volume), side_conductance_(volume) {
  std::vector<DistributedMatrix> parts = assemble_transport(
      space, air, 0,
      {{1}, {0, 1}, {0, 0, 1}, {0, 0, 0, 1}, {0, 0, 0, 0, 1}, {0, 0, 0, 0, 0, stabilisation.step}});
  mass = std::move(parts[0].rows);
  convection = std::move(parts[1].rows);
  convection_transposed = std::move(parts[2].rows);
  diffusion = std::move(parts[3].rows);
  streamline = std::move(parts[4].rows);
  long_step = std::move(parts[5].rows);
  stabilise(space, air, stabilisation);

  const Vector ones(layout->n_local(), 1.0);
  Vector outflow = layout->zeros();
  mass.multiply(ones, volume);
  convection_transposed.multiply(ones, outflow);
  layout->update_ghosts(volume);
  layout->update_ghosts(outflow);
  open_sides(space, air, outflow);
  add_to_diagonal(ground, ground_area);
}

void PlumeOperators::stabilise(const Space& space, const TransportProblem& air,
                               const Stabilisation& stabilisation) {
  MatrixAssembler damping(space), upwinded(space);
  Vector advected, damping_part, upwinded_part;
  const Vector taus =
      stabilisation.completes_supg ? streamline_weights(space, air) : Vector(space.n_cells(), 0.0);
  space.for_each_cell(air.degree, [&](const Element& cell) {
    const double lacking = taus[cell.cell] - stabilisation.theta * stabilisation.step;
    if (lacking <= 0)
      return;
    const int n = cell.n_nodes();
    advected.resize(n);
    damping_part.assign(n * n, 0);
    upwinded_part.assign(n * n, 0);
    for (int q = 0; q < cell.n_points(); ++q) {
      const Medium medium = air.medium(cell, q, 0);
      for (int i = 0; i < n; ++i)
        advected[i] = dot(medium.velocity, cell.gradient(i, q));
      const double weight = cell.weights[q] * lacking;
      for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j) {
          damping_part[i * n + j] += weight * (advected[i] * advected[j]);
          upwinded_part[i * n + j] += weight * advected[i] * cell.value(j, q);
        }
    }
    damping.add(cell.nodes, damping_part);
    upwinded.add(cell.nodes, upwinded_part);
  });
  diffusion.add(1, damping.finish().rows);
  upwind_mass = upwinded.finish().rows;
}

/// `outflow` is ∫ u·∇N_i. Off the sides it is taken off the diagonal. At an outlet that makes the inflow
/// condition, and elsewhere it is only what the wind's solver has left.
void PlumeOperators::open_sides(const Space& space, const TransportProblem& air, const Vector& outflow) {
  space.for_each_boundary_face(air.degree, [&](const Element& face) {
    for (int q = 0; q < face.n_points() && TerrainMesh::is_side(face.patch); ++q) {
      const double diffusivity = air.medium(face, q, 0).diffusivity.x;
      for (int i = 0; i < face.n_nodes(); ++i)
        side_conductance_[face.nodes[i]] += face.weights[q] * face.value(i, q) * diffusivity;
    }
  });
  layout->sum_contributions(side_conductance_);

  Vector diagonal(outflow.size());
  std::transform(outflow.begin(), outflow.end(), diagonal.begin(), std::negate());
  for (int patch = TerrainMesh::left_patch; patch <= TerrainMesh::back_patch; ++patch)
    for (const Index i : space.nodes_on(patch)) {
      diagonal[i] = entering[i] = std::max(-outflow[i], 0.0);
      leaving[i] = std::max(outflow[i], 0.0);
    }
  add_to_diagonal(diffusion, diagonal);
}

bool PlumeOperators::ventilate(double distance) {
  const Vector ones(layout->n_local(), 1.0);
  const double by_wind = layout->dot(entering, ones), conductance = layout->dot(side_conductance_, ones);
  const double lacking = 1 / distance - by_wind / conductance;
  if (!(lacking > 0))
    return false;
  Vector exchange = side_conductance_;
  for (Index i = 0; i < count(exchange); ++i) {
    exchange[i] *= lacking;
    entering[i] += exchange[i];
    leaving[i] += exchange[i];
  }
  add_to_diagonal(diffusion, exchange);
  return true;
}

} // namespace alisio
