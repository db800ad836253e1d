#include "grids.h"

#include <alisio/base/error.h>
#include <alisio/fem/point_sampler.h>
#include <alisio/mesh/partition.h>
#include <support/errors.h>

#include <random>

namespace alisio::test {
namespace {
Domain spread(const MeshDescription& mesh, const Domain::Options& options = {}) {
  const Communicator world = Communicator::world();
  return {world, world.is_root() ? mesh : MeshDescription{}, options};
}

double linear(const Point& p) {
  return 1 + 2 * p.x - 3 * p.y + 5 * p.z;
}

TEST(Space, IntegratesPolynomialsOfTheStatedDegree) {
  for (const CellShape shape : all_shapes) {
    const Domain domain = spread(unit_grid(shape, 2), {1, {1}});
    const Space space(domain);
    EXPECT_EQ(space.layout()->n_global(), std::pow(5, domain.dimension()));
    EXPECT_EQ(domain.regions()[1][0].name, "right half");
    for (int degree = 0; degree <= 7; ++degree) {
      double right_half = 0, left_side = 0;
      space.for_each_cell(degree, [&](const Element& cell) {
        for (int q = 0; q < cell.n_points(); ++q)
          right_half += cell.region * std::pow(cell.points[q].y, degree) * cell.weights[q];
      });
      space.for_each_boundary_face(degree, [&](const Element& face) {
        for (int q = 0; q < face.n_points(); ++q)
          left_side += face.patch * std::pow(face.points[q].y, degree) * face.weights[q];
      });
      EXPECT_NEAR(space.communicator().sum(right_half), 0.5 / (degree + 1), 1e-13) << degree;
      EXPECT_NEAR(space.communicator().sum(left_side), 1.0 / (degree + 1), 1e-13) << degree;
    }
  }
}

// ∫ ∇N_i · ∇u = ∮ N_i ∇u · n for a linear u ties together gradients, normals, assembly and ghosts.
TEST(Space, ObeysGreensIdentityAlsoOnRanksWithoutCells) {
  for (const CellShape shape : all_shapes)
    for (const int n : {1, 4}) {
      const Domain domain = spread(distorted(unit_grid(shape, n)), {0, {1}});
      const Space space(domain);
      Vector u = interpolate(space, linear), flux = space.layout()->zeros(), values, residual;
      MatrixAssembler assembler(space);
      space.for_each_cell(3, [&](const Element& cell) {
        values.assign(cell.n_nodes() * cell.n_nodes(), 0);
        for (int q = 0; q < cell.n_points(); ++q)
          for (int i = 0; i < cell.n_nodes(); ++i)
            for (int j = 0; j < cell.n_nodes(); ++j)
              values[i * cell.n_nodes() + j] +=
                  dot(cell.gradient(i, q), cell.gradient(j, q)) * cell.weights[q];
        assembler.add(cell.nodes, values);
      });
      space.for_each_boundary_face(3, [&](const Element& face) {
        for (int q = 0; q < face.n_points(); ++q)
          for (int i = 0; i < face.n_nodes(); ++i)
            flux[face.nodes[i]] +=
                face.value(i, q) * dot(face.gradient_of(u, q), face.normals[q]) * face.weights[q];
      });
      space.layout()->sum_contributions(flux);
      EXPECT_GT(space.layout()->norm(flux), 0.1);
      EXPECT_LT(assembler.finish().residual(flux, u, residual), 1e-12);
    }
}

TEST(Space, KnowsTheNodesOfAPatchOnEveryRank) {
  for (const CellShape shape : all_shapes) {
    const Domain domain = spread(unit_grid(shape, 3));
    const Space space(domain);
    std::vector<Index> expected;
    for (Index i = 0; i < space.layout()->n_local(); ++i)
      if (space.positions()[i].x == 0)
        expected.push_back(i);
    EXPECT_EQ(space.nodes_on(1), expected);
  }
}

TEST(Domain, RepairsMirroredCellsAndDropsUnusedVertices) {
  for (const CellShape shape : all_shapes) {
    MeshDescription mesh = unit_grid(shape, 2);
    for (Point& p : mesh.vertices)
      p.x = -p.x;
    mesh.vertices.push_back({9, 9, 9});
    const Domain domain = spread(mesh);
    const Space space(domain);
    double volume = 0;
    space.for_each_cell(1, [&](const Element& cell) { volume += cell.weights[0]; });
    EXPECT_NEAR(space.communicator().sum(volume), 1, 1e-14);
    EXPECT_EQ(space.layout()->n_global(), count(mesh.vertices) - 1);
  }
}

TEST(Domain, RefinesAGradedBoxOntoItsGridLines) {
  const Vector lines{0, 0.05, 0.5, 0.8, 1};
  for (const CellShape shape : all_shapes) {
    const Domain domain = spread(unit_grid(shape, 1), {2, {}, {{lines}}});
    const Space space(domain);
    for (const Point& p : space.positions()) {
      EXPECT_THAT(lines, testing::Contains(testing::DoubleNear(p.x, 1e-15)));
      EXPECT_EQ(4 * p.y, std::round(4 * p.y));
    }
  }
}

TEST(Domain, RefusesACellWithoutVolume) {
  MeshDescription mesh = unit_grid(CellShape::tetrahedra, 1);
  for (Point& p : mesh.vertices)
    p.z = 0;
  EXPECT_ERROR(spread(mesh), InputError, "without volume");
}

TEST(Partition, SharesAFrontWhereverItStands) {
  MeshDescription mesh = unit_grid(CellShape::tetrahedra, 12);
  for (const int n_ranks : {2, 3, 8}) {
    const std::vector<int> ranks = partition_cells(mesh, {1}, n_ranks);
    std::vector<std::vector<int>> cells(12, std::vector<int>(n_ranks));
    for (Index cell = 0; cell < mesh.n_cells(); ++cell)
      ++cells[mesh.cell_vertices[4 * cell] % 13][ranks[cell]];
    for (const std::vector<int>& slab : cells)
      EXPECT_THAT(slab, testing::Each(12 * 12 * 6 / n_ranks));
  }
}

TEST(Domain, GivesAllRanksAShareOfTheNodesOfAFront) {
  for (const CellShape shape : all_shapes)
    for (const int refinements : {0, 1}) {
      const int n = dimension_of(shape) == 2 ? 24 : 10;
      const Domain domain = spread(unit_grid(shape, n >> refinements), {refinements, {1}});
      const Space space(domain);
      const Communicator& ranks = space.communicator();
      EXPECT_EQ(space.layout()->n_global(), std::pow(n + 1, dimension_of(shape)));
      double inlet_area = 0;
      space.for_each_boundary_face(1, [&](const Element& face) {
        inlet_area += face.patch == 1 ? std::accumulate(face.weights.begin(), face.weights.end(), 0.0) : 0;
      });
      EXPECT_NEAR(ranks.sum(inlet_area), 1, 1e-12);
      const double own =
          std::count_if(space.positions().begin(), space.positions().begin() + space.layout()->n_owned(),
                        [](const Point& p) { return p.x > 0.5 && p.x < 0.8; });
      EXPECT_LT(ranks.max(own), 1.3 * ranks.sum(own) / ranks.size());
    }
}

TEST(PointSampler, ReproducesLinearFieldsInFlatSlopingCellsFarFromTheOrigin) {
  for (const CellShape shape : all_shapes) {
    const int up = dimension_of(shape) - 1;
    const Point origin{5e5, 6e6, 0};
    const auto to_terrain = [&](Point p) {
      Point moved = origin + 1000 * p;
      moved[up] = origin[up] + 300 * p.x + 0.05 * p[up];
      return moved;
    };
    MeshDescription mesh = distorted(unit_grid(shape, 4));
    std::transform(mesh.vertices.begin(), mesh.vertices.end(), mesh.vertices.begin(), to_terrain);
    const Domain domain = spread(mesh);
    const Space space(domain);

    std::mt19937 random(1);
    std::uniform_real_distribution<double> unit;
    std::vector<Point> points = {to_terrain({0.3, -0.01, -0.01}), {NAN, 0, 0}, to_terrain({1, 1, up - 1.0})};
    for (int k = 0; k < 300; ++k) {
      Point p{unit(random), unit(random), up == 2 ? unit(random) : 0};
      p[up] = k % 3 == 2 ? p[up] : k % 3; // on the ground, on the lid, or between
      points.push_back(to_terrain(p));
    }
    const PointSampler sample(space, points);
    EXPECT_THAT(sample.outside(), testing::ElementsAre(0, 1));
    const Vector values = sample(interpolate(space, [&](const Point& p) { return linear(p - origin); }));
    for (std::size_t p = 2; p < points.size(); ++p)
      EXPECT_NEAR(values[p], linear(points[p] - origin), 1e-7);
  }
}
} // namespace
} // namespace alisio::test
