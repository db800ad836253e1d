#include <alisio/fem/point_sampler.h>

#include <alisio/fem/local_cells.h>
#include <alisio/mesh/cell_geometry.h>
#include <alisio/mesh/point_location.h>

#include <algorithm>

namespace alisio {

PointSampler::PointSampler(const Space& space, const std::vector<Point>& points)
    : communicator_(space.communicator()) {
  const MeshPiece& piece = space.cells().piece;
  const std::vector<Location> locations = locate_points(piece, points);

  // The lowest rank that finds a point evaluates it.
  const double own_claim = communicator_.size() - communicator_.rank();
  Vector claims(points.size());
  std::transform(locations.begin(), locations.end(), claims.begin(),
                 [&](const Location& location) { return location.cell < 0 ? 0 : own_claim; });
  communicator_.max(claims.data(), claims.size());

  const SparseMatrix& to_vertices = piece.nodes_to_vertices;
  const std::size_t n = vertices_per_cell(piece.shape);
  std::vector<MatrixEntry> entries;
  for (Index p = 0; p < count(points); ++p) {
    if (claims[p] == 0)
      outside_.push_back(p);
    if (claims[p] != own_claim)
      continue;
    const ShapeFunctions functions(piece.shape, locations[p].reference);
    for (std::size_t v = 0; v < n; ++v) {
      const Index vertex = piece.cell_vertices[locations[p].cell * n + v];
      for (std::size_t k = to_vertices.begin(vertex); k < to_vertices.end(vertex); ++k)
        entries.push_back({p, to_vertices.columns[k], to_vertices.values[k] * functions.values[v]});
    }
  }
  weights_ = SparseMatrix::from_entries(count(points), to_vertices.n_columns, entries);
}

Vector PointSampler::operator()(const Vector& field) const {
  Vector values;
  weights_.multiply(field, values);
  communicator_.sum(values.data(), values.size());
  return values;
}

} // namespace alisio
