#pragma once

#include <alisio/mesh/domain.h>

#include <deal.II/grid/tria.h>

namespace alisio {

/// A domain's deal.II triangulation, in whichever dimension it has. Its locally owned active cells, in
/// deal.II's order, are the cells of a Space.
struct Triangulations {
  std::unique_ptr<dealii::Triangulation<2>> plane;
  std::unique_ptr<dealii::Triangulation<3>> solid;

  template <int dim>
  dealii::Triangulation<dim>& get() const {
    if constexpr (dim == 2)
      return *plane;
    else
      return *solid;
  }

  /// Calls work(triangulation).
  template <typename Work>
  auto visit(const Work& work) const {
    return plane ? work(*plane) : work(*solid);
  }
};

template <int dim>
Point from_dealii(const dealii::Tensor<1, dim>& vector) {
  Point point;
  for (int axis = 0; axis < dim; ++axis)
    point[axis] = vector[axis];
  return point;
}

template <int dim>
dealii::Point<dim> to_dealii(const Point& point) {
  dealii::Point<dim> result;
  for (int axis = 0; axis < dim; ++axis)
    result[axis] = point[axis];
  return result;
}

} // namespace alisio
