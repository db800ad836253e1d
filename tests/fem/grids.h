#pragma once

#include <alisio/fem/space.h>

#include <array>

namespace alisio::test {

inline constexpr std::array<CellShape, 4> all_shapes{CellShape::triangles, CellShape::quadrilaterals,
                                                     CellShape::tetrahedra, CellShape::hexahedra};

/// The unit square or cube in n cells a side. Patch 1 is the side x = 0, and region 1 the half x > 1/2.
MeshDescription unit_grid(CellShape shape, int n);

/// Moves the inner vertices of a unit grid, so that no cell is a parallelogram.
MeshDescription distorted(MeshDescription mesh);

Vector interpolate(const Space& space, const std::function<double(const Point&)>& function);

} // namespace alisio::test
