#include <alisio/fem/quadrature.h>

#include <deal.II/base/quadrature_lib.h>

namespace alisio {
namespace {
/// With the points at origin + Σ ξ_a axes[a].
template <int dim>
QuadratureRule tabulate(CellShape shape, int degree, const Point& origin, const std::array<Point, 3>& axes) {
  dealii::Quadrature<dim> points = dealii::QGauss<dim>(degree / 2 + 1);
  if constexpr (dim > 1)
    if (is_simplex(shape))
      points =
          dealii::QWitherdenVincentSimplex<dim>(std::max(1, (degree + 1) / 2), degree % 2 || degree == 0);

  QuadratureRule rule;
  rule.weights = points.get_weights();
  for (const dealii::Point<dim>& point : points.get_points()) {
    Point reference = origin;
    for (int a = 0; a < dim; ++a)
      reference += point[a] * axes[a];
    rule.functions.emplace_back(shape, reference);
  }
  return rule;
}
} // namespace

QuadratureRule QuadratureRule::on_cell(CellShape shape, int degree) {
  const std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  return dimension_of(shape) == 2 ? tabulate<2>(shape, degree, {}, axes)
                                  : tabulate<3>(shape, degree, {}, axes);
}

QuadratureRule QuadratureRule::on_face(CellShape shape, int face, int degree) {
  const bool plane = dimension_of(shape) == 2;
  const std::vector<int> vertices = vertices_of_face(shape, face);
  const Point origin = reference_vertex(shape, vertices[0]);
  const std::array<Point, 3> axes{reference_vertex(shape, vertices[1]) - origin,
                                  plane ? Point{0, 0, 1} : reference_vertex(shape, vertices[2]) - origin};
  QuadratureRule rule =
      plane ? tabulate<1>(shape, degree, origin, axes) : tabulate<2>(shape, degree, origin, axes);
  const Point normal = cross(axes[0], axes[1]);
  rule.normal = dot(normal, origin - reference_centre(shape)) > 0 ? normal : -1 * normal;
  return rule;
}

} // namespace alisio
