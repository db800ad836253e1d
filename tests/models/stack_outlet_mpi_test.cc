#include "models/wind_cases.h"

#include <alisio/fem/integrals.h>

#include <gtest/gtest.h>

#include <random>

namespace alisio::test {
namespace {

/// From a vent in the ground to a tall stack, of which two are of nearly one height and two nearly touch.
std::vector<StackBody> random_stacks(unsigned seed) {
  std::mt19937 engine(seed);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(engine);
  };
  std::vector<StackBody> stacks;
  for (const double height : {0.0, between(0.5, 3), between(20, 200)})
    stacks.push_back(
        {{-700 + 500.0 * count(stacks) + between(0, 300), between(-500, 500)}, height, between(0.3, 8)});
  StackBody twin = stacks.back();
  twin.place.y += 2 * twin.clearance();
  twin.height += between(0, 1);
  stacks.push_back(twin);
  return stacks;
}

/// Of each patch, as the map sees it and as a whole.
struct Areas {
  explicit Areas(const Space& space) : plan(space.domain().patches().size(), 0.0), whole(plan) {
    space.for_each_boundary_face(1, [&](const Element& face) {
      for (int q = 0; q < face.n_points(); ++q) {
        plan[face.patch] += std::abs(face.normals[q].z) * face.weights[q];
        whole[face.patch] += face.weights[q];
      }
    });
    space.communicator().sum(plan.data(), plan.size());
    space.communicator().sum(whole.data(), whole.size());
  }
  Vector plan, whole;
};

TEST(MeshedStacks, AreCutOutOfTheAirWithTheirOwnSizes) {
  const Weather weather = weather_over(hill);
  for (const unsigned seed : {1, 2, 3}) {
    SCOPED_TRACE(seed);
    TerrainMeshSettings settings = coarse();
    settings.stacks = random_stacks(seed);
    const TerrainMesh mesh =
        TerrainMesh::generate(Communicator::world(), weather.terrain.elevation, settings);
    const Domain domain(Communicator::world(),
                        Communicator::world().is_root() ? mesh.description() : MeshDescription(), {});
    const Space space(domain);
    EXPECT_EQ(space.layout()->n_global(), mesh.n_vertices());

    const Areas areas(space);
    double outlets = 0, walls = 0;
    for (Index k = 0; k < count(settings.stacks); ++k) {
      const StackBody& stack = settings.stacks[k];
      const double area = pi * stack.diameter * stack.diameter / 4;
      EXPECT_NEAR(areas.plan[TerrainMesh::outlet_patch(k)] / area, 1, 1e-9);
      EXPECT_NEAR(mesh.outlet_height(k), stack.height, stack.diameter / 10);
      outlets += area;
      walls += StackBody::n_corners * stack.side_length() * mesh.outlet_height(k);
    }
    EXPECT_EQ(areas.whole[0], 0) << "Cells that do not fit together leave faces in no patch.";
    EXPECT_NEAR(areas.whole[TerrainMesh::stack_patch] / walls, 1, 1e-9);
    EXPECT_NEAR(areas.plan[TerrainMesh::ground_patch] + outlets, square.area(), 1e-4);
  }
}

TEST(MeshedStacks, TurnTheWindAsideAndBlowTheirGasIntoIt) {
  constexpr double speed = 10, diameter = 40, flow = 2e4;
  const Weather weather = weather_over([](const Point&) { return 0; }, "set Profile = uniform");
  TerrainMeshSettings settings = coarse();
  settings.layers = 14;
  settings.bands = {{400, 440, 20}};
  settings.stacks = {{{0, 0}, 400, diameter}};
  WindSolver solver(Communicator::world(), weather, settings);

  // Around a cylinder, the potential flow is U (1 - R²/r²) ahead and U (1 + R²/r²) abeam.
  const WindField around = solver.solve(0).field;
  EXPECT_NEAR(around.velocity({-diameter, 0}, 100).x, 0.75 * speed, 0.05 * speed);
  EXPECT_NEAR(around.velocity({0, diameter}, 100).x, 1.25 * speed, 0.05 * speed);

  NodalValues gas = shares_of_patch(solver.space(), TerrainMesh::outlet_patch(0));
  for (double& share : gas.values)
    share *= flow;
  const WindSolution blown = solver.solve(0, gas);
  // Without divergence, ∫ u·∇v is the outflow weighted by v, which here is one on the outlet.
  const Vector on_outlet = [&] {
    Vector ones = solver.space().layout()->zeros();
    for (const Index node : gas.nodes)
      ones[node] = 1;
    return ones;
  }();
  double inflow = 0;
  solver.space().for_each_cell(1, [&](const Element& cell) {
    for (int q = 0; q < cell.n_points(); ++q)
      inflow -= cell.weights[q] * dot(blown.on_elements.at(cell, q), cell.gradient_of(on_outlet, q));
  });
  EXPECT_NEAR(Communicator::world().sum(inflow) / flow, 1, 1e-6);
  EXPECT_GT(blown.field.velocity({0, 0}, 420).z, around.velocity({0, 0}, 420).z + 1);
}

} // namespace
} // namespace alisio::test
