#pragma once

#include <alisio/fem/space.h>
#include <alisio/mesh/terrain_mesh.h>
#include <alisio/solver/shifted_solver.h>

namespace alisio {

/// Local vectors of the x and y components of a wind at the nodes.
using NodalWind = std::array<Vector, 2>;

/// The mass-consistent adjustment u = u0 + (∂φ/∂x, ∂φ/∂y, ε ∂φ/∂z), with ε = α², such that ∫ u·∇N_i = 0 at
/// every node off the sides. That is (M + ε N) φ = b, with φ = 0 on the sides and no flow through ground and
/// lid. u0 is horizontal, and interpolated from the nodes. All functions are collective.
class WindOperators {
public:
  /// The rule with which the wind is weakly divergence-free. On tetrahedra it is so with every rule.
  static int quadrature_degree(CellShape shape) { return is_simplex(shape) ? 1 : 2; }

  /// Assembles all that a record needs, in one loop over the cells.
  WindOperators(const Space& space, const TerrainMesh& mesh);

  const ShiftedSystems& systems() const { return *systems_; }
  double volume() const { return volume_; }
  /// The mesh's vertex at each owned and ghost node.
  const std::vector<Index>& vertices() const { return systems_->columns.vertices; }

  /// b_i = −∫ u0·∇N_i.
  Vector right_hand_side(const NodalWind& initial) const;
  /// u − u0 averaged around each vertex of the mesh, on every rank.
  std::vector<Point> correction(const Vector& potential, double epsilon) const;
  /// The root mean square over the volume of the divergence ∫ u·∇N_i / ∫ N_i, in 1/s.
  double divergence(const Vector& b, Vector potential, double epsilon) const;

  /// The g for which gᵀφ is a horizontal component of that correction, interpolated between some vertices.
  Vector correction_functional(const TerrainMesh::Stencil<8>& stencil, int axis) const;
  /// ∫ N_i ∂φ along an axis at the owned nodes, so that zᵀb = −Σ weak_derivative(z)·u0.
  Vector weak_derivative(const Vector& potential, int axis) const;

private:
  void add_transposed(int axis, const Vector& factors, Vector& sum) const;

  Index n_vertices_;
  std::unique_ptr<ShiftedSystems> systems_;
  /// ∫ N_i ∂N_j along x, y and z.
  std::array<SparseMatrix, 3> derivatives_;
  /// ∫ N_i.
  Vector volumes_;
  double volume_ = 0;
};

} // namespace alisio
