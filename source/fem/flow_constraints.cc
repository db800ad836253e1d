#include <alisio/fem/flow_constraints.h>

#include <alisio/base/error.h>
#include <alisio/base/log.h>

#include <algorithm>
#include <map>

namespace alisio {
namespace {
using Type = FlowBoundary::Type;
constexpr int pressure = FlowFields::pressure, temperature = FlowFields::temperature,
              potential = FlowFields::potential;
/// Faces whose normals differ by more than 40° meet in an edge, and are not facets of one curved surface.
constexpr double edge_cosine = 0.766;

Point unit(const Point& vector) {
  return (1 / norm(vector)) * vector;
}

/// What the faces around a boundary node ask of it.
struct Demands {
  /// Of the walls and inflows here, the slowest: so a wall at rest holds its corners.
  std::optional<Point> velocity;
  /// One for each smooth free-slip surface here.
  std::vector<Point> normals;
  /// By boundary. Where several meet, the node takes their mean.
  std::map<const FlowBoundary*, double> temperatures, potentials;

  void add_velocity(const Point& given) {
    const auto rank = [](const Point& v) { return std::array{dot(v, v), v.x, v.y, v.z}; };
    if (!velocity || rank(given) < rank(*velocity))
      velocity = given;
  }
  void add_normal(const Point& normal) {
    for (Point& sum : normals)
      if (dot(unit(sum), unit(normal)) > edge_cosine) {
        sum += normal;
        return;
      }
    normals.push_back(normal);
  }
};

/// ∫ N n dS, so that a velocity across this normal carries nothing through the boundary. On a triangle that
/// integral vanishes for a vertex, and N² takes the place of N.
Point weighted_normal(const Element& face, int i, bool is_triangle) {
  Point normal;
  for (int q = 0; q < face.n_points(); ++q)
    normal += face.weights[q] * std::pow(face.value(i, q), is_triangle ? 2 : 1) * face.normals[q];
  return normal;
}

std::map<Index, Demands> demands_on_owned_nodes(const TaylorHood& space, const FlowProblem& problem) {
  std::map<Index, Demands> all;
  space.for_each_boundary_face([&](const MixedElement& element, const std::vector<int>& on_face) {
    const Element& face = element.quadratic;
    const FlowBoundary& boundary = problem.on_patch(face.patch);
    for (const int i : on_face) {
      if (face.nodes[i] >= space.layout().n_owned())
        continue;
      Demands& demands = all[face.nodes[i]];
      const Point& position = space.mesh().positions[face.nodes[i]];
      if (boundary.has_fixed_velocity())
        demands.add_velocity(boundary.velocity_at(position));
      if (boundary.type == Type::free_slip)
        demands.add_normal(weighted_normal(face, i, space.mesh().shape == CellShape::tetrahedra));
      if (boundary.temperature)
        demands.temperatures[&boundary] = (*boundary.temperature)(position);
      if (boundary.potential)
        demands.potentials[&boundary] = (*boundary.potential)(position);
    }
  });
  return all;
}

/// Orthogonal unit vectors that span the normals.
std::vector<Point> blocked_directions(const std::vector<Point>& normals) {
  constexpr double least_independent = 0.3;
  std::vector<Point> directions;
  for (const Point& normal : normals) {
    Point rest = unit(normal);
    for (const Point& direction : directions)
      rest += -dot(rest, direction) * direction;
    if (norm(rest) > least_independent)
      directions.push_back(unit(rest));
  }
  return directions;
}

/// From one blocked direction, or two. In a plane the second stays in the plane.
FlowConstraints::Axes complete_axes(const Point& first, Point second) {
  if (norm(second) == 0)
    second = unit(cross(std::abs(first.z) < 0.9 ? Point{0, 0, 1} : Point{1, 0, 0}, first));
  return {first, second, cross(first, second)};
}

void impose_demands(const TaylorHood& space, const FlowProblem& problem, FlowConstraints& constraints) {
  const Layout& layout = space.layout();
  std::map<Index, Demands> all;
  layout.communicator().agree_on_errors([&] { all = demands_on_owned_nodes(space, problem); });

  std::array<FlowFields, 2> blocked{FlowFields(layout.n_local()), FlowFields(layout.n_local())};
  for (const auto& [node, demands] : all) {
    const std::vector<Point> directions = blocked_directions(demands.normals);
    const int n_fixed = demands.velocity ? space.dimension() : count(directions);
    constraints.values.set_velocity(node, demands.velocity.value_or(Point{}));
    for (int k = 0; k < n_fixed; ++k) {
      constraints.is_free[k][node] = 0;
      if (n_fixed < space.dimension())
        blocked[k].set_velocity(node, directions[k]);
    }
    for (const int field : {temperature, potential}) {
      const auto& given = field == temperature ? demands.temperatures : demands.potentials;
      for (const auto& [boundary, value] : given) {
        constraints.is_free[field][node] = 0;
        constraints.values[field][node] += value / count(given);
      }
    }
  }

  for (FlowFields& direction : blocked)
    for (int axis = 0; axis < 3; ++axis)
      layout.update_ghosts(direction[axis]);
  for (Index node = 0; node < layout.n_local(); ++node)
    if (norm(blocked[0].velocity(node)) > 0)
      constraints.axes[node] = complete_axes(blocked[0].velocity(node), blocked[1].velocity(node));
}

/// Integrals over the boundary.
struct Totals {
  double inflow = 0, outflow = 0, speed = 0, interpolated_outflow = 0, open_area = 0, electrode_area = 0;
  double held_area = 0, held_temperature = 0, radiating_area = 0, ambient = 0;
};

Totals integrate_boundary(const TaylorHood& space, const FlowProblem& problem, const FlowFields& values) {
  Totals sum;
  const auto add_face = [&](const MixedElement& element, const std::vector<int>&) {
    const Element& face = element.quadratic;
    const FlowBoundary& boundary = problem.on_patch(face.patch);
    for (int q = 0; q < face.n_points() && element.is_owned; ++q) {
      const double area = face.weights[q];
      const Point velocity = boundary.velocity_at(face.points[q]);
      const double flux = area * dot(velocity, face.normals[q]);
      (flux > 0 ? sum.outflow : sum.inflow) += std::abs(flux);
      sum.speed += area * norm(velocity);
      for (int axis = 0; axis < 3; ++axis)
        sum.interpolated_outflow += area * face.value_of(values[axis], q) * face.normals[q][axis];
      sum.open_area += boundary.type == Type::outflow ? area : 0;
      sum.electrode_area += boundary.potential ? area : 0;
      if (boundary.temperature) {
        sum.held_area += area;
        sum.held_temperature += area * face.value_of(values[temperature], q);
      } else if (boundary.radiation > 0) {
        sum.radiating_area += area;
        sum.ambient += area * boundary.ambient(face.points[q]);
      }
    }
  };
  space.communicator().agree_on_errors([&] { space.for_each_boundary_face(add_face); });
  for (double* total :
       {&sum.inflow, &sum.outflow, &sum.speed, &sum.interpolated_outflow, &sum.open_area, &sum.electrode_area,
        &sum.held_area, &sum.held_temperature, &sum.radiating_area, &sum.ambient})
    *total = space.communicator().sum(*total);
  return sum;
}

/// Flat faces that stand for a curved surface may leave an imbalance of a few per cent.
void check_balance(const Totals& totals) {
  const double imbalance = std::abs(totals.inflow - totals.outflow) - 1e-6 * totals.speed;
  const double through = std::max(totals.inflow, totals.outflow);
  if (imbalance > 0.05 * through)
    throw InputError(
        "The domain is closed but has a net {}: the given velocities carry {:.4g} in and {:.4g} "
        "out, which an incompressible fluid cannot do.\nGive a boundary 'Type = outflow', or balance "
        "the velocities.",
        totals.inflow > totals.outflow ? "inflow" : "outflow", totals.inflow, totals.outflow);
  if (imbalance > 1e-3 * through)
    log::warn(
        "The given velocities carry {:.4g} into a closed domain and {:.4g} out of it. The difference is "
        "spread evenly over the volume.",
        totals.inflow, totals.outflow);
}

double guess_temperature(const Totals& totals, const FlowProblem& problem) {
  if (totals.held_area > 0)
    return totals.held_temperature / totals.held_area;
  if (totals.radiating_area == 0)
    throw InputError("The system is singular: no boundary settles the level of the temperature.\nGive one a "
                     "'Temperature' or a 'Radiation number', or remove 'Flow/Prandtl number'.");
  // At absolute zero, radiation has no derivative for Newton's method to follow.
  return std::max(totals.ambient / totals.radiating_area, problem.absolute_zero + 1);
}

/// Fixes a field at the first node that has it free.
void hold_one_node(const Layout& layout, Vector& is_free) {
  const auto first = std::find(is_free.begin(), is_free.begin() + layout.n_owned(), 1.0);
  const Communicator& ranks = layout.communicator();
  if (ranks.min(first - is_free.begin() < layout.n_owned() ? ranks.rank() : ranks.size()) == ranks.rank())
    *first = 0;
}
} // namespace

FlowConstraints::FlowConstraints(const TaylorHood& space, const FlowProblem& problem)
    : is_free(space.layout().n_local()), values(space.layout().n_local()), axes(space.layout().n_local()) {
  const Layout& layout = space.layout();
  const Vector ones(layout.n_local(), 1.0);
  std::fill_n(is_free.begin(), space.dimension(), ones);
  for (Index cell = 0; cell < space.mesh().n_cells(); ++cell)
    for (int v = 0; v < vertices_per_cell(space.mesh().shape); ++v)
      is_free[pressure][space.mesh().nodes_of(cell)[v]] = 1;
  if (problem.has_heat())
    is_free[temperature] = ones;
  if (problem.has_current())
    is_free[potential] = ones;
  impose_demands(space, problem, *this);
  for (Vector& field : values)
    layout.update_ghosts(field);

  const Totals totals = integrate_boundary(space, problem, values);
  volume = space.integral(ones);
  pressure_floats = totals.open_area == 0;
  potential_floats = problem.has_current() && totals.electrode_area == 0;
  if (pressure_floats) {
    check_balance(totals);
    expansion = totals.interpolated_outflow / volume;
    hold_one_node(layout, is_free[pressure]);
  }
  if (potential_floats)
    hold_one_node(layout, is_free[potential]);
  for (Vector& field : is_free)
    layout.update_ghosts(field);

  if (problem.has_heat()) {
    const double guess = guess_temperature(totals, problem);
    for (Index node = 0; node < layout.n_local(); ++node)
      values[temperature][node] += is_free[temperature][node] * guess;
  }
}

} // namespace alisio
