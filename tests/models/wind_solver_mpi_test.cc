#include <alisio/models/wind_solver.h>
#include <alisio/preconditioner/updated_cholesky.h>

#include <gtest/gtest.h>

#include <algorithm>

namespace alisio {
namespace {

const Extent square{{-1000, -1000}, {1000, 1000}};

double hill(const Point& place) {
  return 150 * std::exp(-dot(place, place) / (300 * 300));
}

/// A west wind of 10 m/s.
Weather weather_over(const std::function<double(const Point&)>& elevation,
                     const std::string& wind_keys = "") {
  const Parameters parameters = Parameters::from_text(
      "subsection Terrain\nset Elevation = 0\nset Extent = -1000, -1000 : 1000, 1000\nend\n"
      "subsection Wind\nset Speed = 10\nset Direction = 270\n" +
      wind_keys + "\nend");
  Weather weather{WindSettings(parameters.root()), {}, {{}, {ObservedRecord{}}, {}, {}}};
  weather.terrain.elevation = Raster::sample({square, 300, 300}, elevation);
  weather.terrain.roughness = {{square}, {0.03F}};
  return weather;
}

Weather hill_with_stations(const std::string& wind_keys = "") {
  Weather weather = weather_over(hill, wind_keys);
  weather.observations.stations = {{"top", {0, 20}, 10},
                                   {"lee", {300, -50}, 5},
                                   {"west", {-600, 100}, 10},
                                   {"north", {100, 500}, 20},
                                   {"beyond", {-1500, 0}, 10}};
  weather.observations.records[0].observations = {
      {0, 0, {14, 1}}, {1, 0, {4, 2}}, {2, 0, {8, 0}}, {3, 0, {10, 3}}, {4, 0, {9, 0}}};
  return weather;
}

TerrainMeshSettings coarse(CellShape shape = CellShape::tetrahedra) {
  TerrainMeshSettings settings;
  settings.shape = shape;
  settings.resolution = is_simplex(shape) ? 90 : 150;
  settings.layers = 7;
  return settings;
}

TEST(WindSolver, FlatGroundLeavesAWindUnchanged) {
  for (const CellShape shape : {CellShape::tetrahedra, CellShape::hexahedra}) {
    const Weather weather = weather_over([](const Point&) { return 250; });
    WindSolver solver(Communicator::world(), weather, coarse(shape));
    const WindField wind = solver.solve(0).field;
    for (const double height : {0.5, 10.0, 80.0})
      EXPECT_LT(norm(wind.velocity({123, -456}, height) -
                     Point{10 * std::log(height / 0.03) / std::log(10 / 0.03)}),
                1e-6);
  }
}

/// A stream surface of the potential flow past a buried sphere is a round hill, here 32 m high.
TEST(WindSolver, ConvergesToThePotentialFlowOverAHill) {
  constexpr double radius = 100, plain = 100;
  const auto ground = [&](const Point& place) {
    double z = 1.3 * plain;
    for (int i = 0; i < 12; ++i)
      z += 0.5 * (plain / std::sqrt(1 - std::pow(radius / norm({place.x, place.y, z}), 3)) - z);
    return z;
  };
  const Weather weather = weather_over(ground, "set Profile = uniform\nset Exposure = 0");
  Vector errors;
  for (const double width : {70.0, 35.0, 17.5}) {
    TerrainMeshSettings mesh;
    mesh.resolution = width;
    mesh.first_layer = width / 4;
    mesh.layer_growth = 1 + width / 100;
    WindSolver solver(Communicator::world(), weather, mesh);
    const WindField wind = solver.solve(0).field;
    const Grid points{{{-250, -250}, {250, 250}}, 10, 10};
    double sum = 0;
    for (Index i = 0; i < points.n_cells(); ++i) {
      const Point r = points.centre(i) + Point{0, 0, ground(points.centre(i)) + 30};
      const double strength = 5 * std::pow(radius / norm(r), 3);
      const Point exact = Point{10 + strength} - 3 * strength * r.x / dot(r, r) * r;
      sum += std::pow(norm(wind.velocity(r, r.z - solver.mesh().ground_elevation(r)) - exact), 2);
    }
    errors.push_back(std::sqrt(sum / points.n_cells()));
  }
  EXPECT_LT(errors[2], 0.05) << "of a disturbance of up to 2 m/s";
  EXPECT_GT(std::log2(errors[0] / errors[2]) / 2, 1.4) << "the order";
}

TEST(WindSolver, LargeAlphaGoesOverAHillAndSmallAlphaAroundIt) {
  Weather weather = weather_over(hill, "set Exposure = 0");
  WindSolver solver(Communicator::world(), weather, coarse());
  const auto at_flank = [&](double alpha) {
    weather.settings.alpha = alpha;
    return solver.solve(0).field.velocity({-200, 200}, 40);
  };
  const Point over = at_flank(10), around = at_flank(0.1);
  EXPECT_GT(over.z, 2 * around.z);
  EXPECT_GT(around.y, 5 * std::abs(over.y));
}

TEST(WindSolver, TheWindOnElementsIsWeaklyDivergenceFreeEvenOverACliff) {
  const Weather weather =
      weather_over([](const Point& place) { return place.x + place.y / 3 > 0 ? 300 : 0; });
  for (const CellShape shape : {CellShape::tetrahedra, CellShape::hexahedra}) {
    WindSolver solver(Communicator::world(), weather, coarse(shape));
    const WindSolution wind = solver.solve(0);
    Vector outflow = solver.space().layout()->zeros();
    solver.space().for_each_cell(2, [&](const Element& element) {
      for (int q = 0; q < element.n_points(); ++q)
        for (int i = 0; i < element.n_nodes(); ++i)
          outflow[element.nodes[i]] +=
              element.weights[q] * dot(wind.on_elements.at(element, q), element.gradient(i, q));
    });
    solver.space().layout()->sum_contributions(outflow);
    double inside = 0, sides = 0;
    for (Index i = 0; i < count(outflow); ++i) {
      double& largest = solver.operators().systems().is_fixed(i) ? sides : inside;
      largest = std::max(largest, std::abs(outflow[i]));
    }
    EXPECT_LT(inside, 1e-7 * Communicator::world().max(sides));
    EXPECT_LT(wind.divergence, 1e-6 * wind.initial_divergence);
  }
}

TEST(WindSolver, SeveralRanksGiveTheWindOfOne) {
  const Weather weather = hill_with_stations();
  WindSolver one({}, weather, coarse()), all(Communicator::world(), weather, coarse());
  const WindSolution expected = one.solve(0), found = all.solve(0);
  EXPECT_LT(norm(all.adjust(expected.field.initial()).field.velocity({150, 80}, 10) -
                 expected.field.velocity({150, 80}, 10)),
            1e-5);
  EXPECT_NEAR(found.expected_error.value_or(0), expected.expected_error.value_or(1), 0.01);
}

TEST(WindSolver, KrigingComesFarNearerToAStationThanWithoutIt) {
  const Weather weather = hill_with_stations();
  WindSolver solver(Communicator::world(), weather, coarse());
  const WindSolution wind = solver.solve(0);
  for (Index i = 0; i < 4; ++i) {
    const Site& site = weather.observations.stations[i];
    const Point observed = weather.observations.records[0].observations[i].wind;
    const Point found = wind.field.velocity(site.place, site.height);
    EXPECT_LT(norm(Point{found.x, found.y} - observed), 0.2 * norm(wind.predictions[i] - observed))
        << site.name;
  }
}

TEST(WindSolver, FootprintsPredictWhatASolveWithoutTheStationGives) {
  for (const char* method : {"kriging", "inverse distance"}) {
    Weather weather = hill_with_stations(std::string("set Interpolation = ") + method);
    weather.settings.estimation.unknowns = {{&WindParameters::alpha, 0.2, 5, 0.5}};
    WindSolver solver(Communicator::world(), weather, coarse());
    solver.footprints();
    weather.settings.estimation.unknowns.clear();
    const std::vector<Observation> all = weather.observations.records[0].observations;
    for (const auto& [left_out, alpha] : {std::pair(0, 0.45), {1, 1.0}, {3, 4.0}}) {
      weather.settings.alpha = alpha;
      std::vector<Observation>& given = weather.observations.records[0].observations = all;
      const Point predicted = solver.solve(0).predictions.at(left_out);
      given.erase(given.begin() + left_out);
      const Site& site = weather.observations.stations[left_out];
      const Point solved = solver.solve(0).field.velocity(site.place, site.height);
      EXPECT_LT(norm(predicted - Point{solved.x, solved.y}), 0.03 * norm(solved))
          << method << " " << site.name;
    }
  }
}

TEST(WindSolver, EstimationRecoversTheAlphaThatMadeTheObservations) {
  Weather weather = hill_with_stations("set Alpha = 0.5");
  const Observations observed = weather.observations;
  WindSolver solver(Communicator::world(), weather, coarse());
  weather.observations.stations.clear();
  weather.observations.records[0].observations.clear();
  const WindField truth = solver.solve(0).field;
  weather.observations = observed;
  for (Observation& observation : weather.observations.records[0].observations) {
    const Site& site = observed.stations[observation.station];
    observation.wind = truth.velocity(site.place, site.height);
    observation.wind.z = 0;
  }
  weather.settings.alpha = 2;
  weather.settings.estimation.unknowns = {{&WindParameters::alpha, 0.2, 5, 0.5}};
  const double alpha = solver.solve(0).field.initial().state().parameters.alpha;
  EXPECT_NEAR(alpha, 0.5, 0.1);
  EXPECT_EQ(solver.solve(0).field.initial().state().parameters.alpha, alpha) << "the seed is the same";
}

TEST(ShiftedSystems, EveryStrategyAndTheSubspaceGiveTheSameSolution) {
  const Weather weather = weather_over(hill);
  const WindSolver winds(Communicator::world(), weather, coarse());
  const ShiftedSystems& systems = winds.operators().systems();
  const Vector b = winds.operators().right_hand_side(winds.at_nodes(weather.initial_wind(0)));
  SolverReport report;
  ShiftedSolver automatic(systems, {}, report);
  Vector exact(b.size());
  automatic.solve(3, b, exact);
  const auto error_of = [&](Vector x) {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] -= exact[i];
    return systems.layout().norm(x) / systems.layout().norm(exact);
  };
  for (const char* keys : {"set Preconditioner = ic no fill", "set Preconditioner update = fixed",
                           "set Preconditioner update = ichol d", "set Preconditioner update = ichol n",
                           "set Preconditioner = trilinos ml",
                           "set Preconditioner = jacobi\nset Preconditioner update = fixed"}) {
    ShiftedSolver solver(systems, ShiftedSolverSettings(Parameters::from_text(keys).root()), report);
    Vector x(b.size());
    solver.solve(0.5, b, x);
    solver.solve(3, b, x);
    EXPECT_LT(error_of(x), 1e-5) << keys;
  }
  ShiftedSubspace subspace(systems, b);
  for (const double epsilon : shifts_spanning(0.04, 25))
    subspace.enrich(automatic, epsilon, 1e-8);
  EXPECT_LT(error_of(subspace.solution(3)), 0.005);
}

/// Section 3 of the paper by hand, for M = [4 2; 2 5], N = [1 -1; -1 2] and ε = 3.
TEST(ShiftedSystems, UpdatesAddEpsilonNToTheEliminatedColumnsOfM) {
  const CholeskyFactor of_m =
      no_fill_cholesky(SparseMatrix::from_entries(2, 2, {{0, 0, 4}, {0, 1, 2}, {1, 0, 2}, {1, 1, 5}}));
  const SparseMatrix n = SparseMatrix::from_entries(2, 2, {{0, 0, 1}, {0, 1, -1}, {1, 0, -1}, {1, 1, 2}});
  const CholeskyFactor whole = updated_cholesky(of_m, n, 3, CholeskyUpdate::whole);
  EXPECT_NEAR(1 / whole.inverse_pivots[0], 4 + 3, 1e-12);
  EXPECT_NEAR(1 / whole.inverse_pivots[1], 5 - 1 + 6, 1e-12);
  EXPECT_NEAR(whole.columns(0, 1), (2 - 3) / 7.0, 1e-12);
  EXPECT_NEAR(updated_cholesky(of_m, n, 3, CholeskyUpdate::diagonal).columns(0, 1), 2 / 7.0, 1e-12);
}

TEST(TerrainMeshes, CellsArePositiveFillTheAirAndHaveNamedSides) {
  const Raster cliff =
      Raster::sample({square, 200, 200}, [](const Point& place) { return place.x > 0 ? 900 : 0; });
  TerrainMeshSettings settings = coarse();
  settings.refinements = {Refinement::around({-600, 300}, 5, 10)};
  settings.layers.reset();
  settings.first_layer = 0.2;
  settings.bands = {{100, 200, 10}};
  const TerrainMesh mesh = TerrainMesh::generate(Communicator::world(), cliff, settings);
  const MeshDescription cells = mesh.description();
  double smallest = HUGE_VAL;
  for (auto v = cells.cell_vertices.begin(); v != cells.cell_vertices.end(); v += 4) {
    const auto edge = [&](int to) { return cells.vertices[v[to]] - cells.vertices[v[0]]; };
    smallest = std::min(smallest, dot(cross(edge(1), edge(2)), edge(3)));
  }
  EXPECT_GT(smallest, 0);
  const Index column = mesh.vertex_at({-600, 300, 0}), in_band = mesh.vertex_at({-600, 300, 150});
  EXPECT_LT(norm(mesh.position(column) - Point{-600, 300}), 5);
  EXPECT_NEAR(mesh.height_of(column + 1), 0.2, 0.02);
  EXPECT_NEAR(mesh.height_of(in_band + 1) - mesh.height_of(in_band), 10, 1);

  const Weather weather = weather_over([](const Point&) { return 0; });
  const WindSolver solver(Communicator::world(), weather, coarse());
  Vector areas(7);
  solver.space().for_each_boundary_face(1, [&](const Element& face) {
    for (const double weight : face.weights)
      areas.at(face.patch) += weight / 1e6;
  });
  const Vector expected = {0, 4, 4, 2, 2, 2, 2};
  for (int patch = 0; patch < 7; ++patch)
    EXPECT_NEAR(Communicator::world().sum(areas[patch]), expected[patch], 1e-9) << patch;
  EXPECT_NEAR(solver.operators().volume(), 4e9, 1);
}

} // namespace
} // namespace alisio
