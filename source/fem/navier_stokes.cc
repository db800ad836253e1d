#include <alisio/fem/navier_stokes.h>

#include <alisio/base/vectorised.h>

namespace alisio {
namespace {
constexpr int pressure = FlowFields::pressure, temperature = FlowFields::temperature,
              potential = FlowFields::potential;
constexpr int most_nodes = 27;

Point along(int axis) {
  Point unit;
  unit[axis] = 1;
  return unit;
}

/// An element's functions at one quadrature point, laid out for vector instructions.
class Functions {
public:
  Functions(const Element& element, int q) : n_(element.n_nodes()) {
    for (int j = 0; j < n_; ++j) {
      value_[j] = element.value(j, q);
      x_[j] = element.gradient(j, q).x;
      y_[j] = element.gradient(j, q).y;
      z_[j] = element.gradient(j, q).z;
    }
  }

  /// row[j] += of_value N_j + of_gradient·∇N_j, the form of every term of a residual or a Jacobian.
  void add_to(double* row, double of_value, const Point& of_gradient = {}) const {
    const double x = of_gradient.x, y = of_gradient.y, z = of_gradient.z;
#pragma omp simd
    for (int j = 0; j < n_; ++j)
      row[j] += of_value * value_[j] + x * x_[j] + y * y_[j] + z * z_[j];
  }

private:
  int n_;
  std::array<double, most_nodes> value_, x_, y_, z_;
};

/// Adds ∫ source N + flux·∇N at one point to the residual of each node.
void test(const Element& element, int q, double weight, double source, const Point& flux, Vector& residual) {
  for (int i = 0; i < element.n_nodes(); ++i)
    residual[element.nodes[i]] += weight * (source * element.value(i, q) + dot(flux, element.gradient(i, q)));
}

/// t⁴, continued so that it rises everywhere: an iterate may pass below absolute zero.
double emission(double t) {
  return t * t * t * std::abs(t);
}
} // namespace

CellMatrix::CellMatrix(const FlowProblem& problem, CellShape shape) {
  const int n = count(quadratic_nodes(shape));
  const std::array<int, 6> sizes = {n,
                                    n,
                                    dimension_of(shape) == 3 ? n : 0,
                                    vertices_per_cell(shape),
                                    problem.has_heat() ? n : 0,
                                    problem.has_current() ? n : 0};
  for (int field = 0; field < count(sizes); ++field)
    first_[field + 1] = first_[field] + sizes[field];
  values_.resize(static_cast<std::size_t>(size()) * size());
}

NavierStokes::NavierStokes(const FlowProblem& problem, const FlowConstraints& constraints,
                           const FlowFields& fields, double lambda, int dimension)
    : problem_(problem), constraints_(constraints), fields_(fields), dimension_(dimension),
      inertia_(lambda * problem.reynolds), peclet_(inertia_ * problem.prandtl.value_or(0)),
      lorentz_(problem.hartmann * problem.hartmann),
      weight_(problem.buoyancy_at(lambda) / problem.reynolds * problem.gravity) {}

Point NavierStokes::State::stress(int a) const {
  return gradients[a] + Point{gradients[0][a], gradients[1][a], gradients[2][a]} - pressure * along(a);
}

NavierStokes::State NavierStokes::state_at(const MixedElement& element, int q) const {
  const Element& quadratic = element.quadratic;
  State state;
  for (int a = 0; a < dimension_; ++a) {
    state.velocity[a] = quadratic.value_of(fields_[a], q);
    state.gradients[a] = quadratic.gradient_of(fields_[a], q);
  }
  state.pressure = element.linear.value_of(fields_[pressure], q);
  if (problem_.has_heat()) {
    state.temperature = quadratic.value_of(fields_[temperature], q);
    state.temperature_gradient = quadratic.gradient_of(fields_[temperature], q);
  }
  if (problem_.has_current()) {
    state.magnetic_field = problem_.magnetic_field(quadratic.points[q]);
    state.current =
        cross(state.velocity, state.magnetic_field) - quadratic.gradient_of(fields_[potential], q);
  }
  return state;
}

/// A tetrahedron in a corner may have no free velocity, and then nothing settles the pressure at its tip.
/// There the continuity equation becomes ∇·v = ε ΔP, with this small ε.
double NavierStokes::pressure_smoothing(const MixedElement& cell) const {
  for (const Index node : cell.quadratic.nodes)
    if (constraints_.is_free[dimension_ - 1][node] > 0)
      return 0;
  return 1e-3 * std::pow(cell.quadratic.diameter, 2);
}

void NavierStokes::add_cell_residual(const MixedElement& cell, FlowFields& residual) const {
  const Element& quadratic = cell.quadratic;
  const Point& omega = problem_.frame_rotation;
  const double smoothing = pressure_smoothing(cell);
  for (int q = 0; q < quadratic.n_points(); ++q) {
    const State state = state_at(cell, q);
    const Point &x = quadratic.points[q], &v = state.velocity;
    const double dx = quadratic.weights[q];
    const Point force = problem_.reynolds * problem_.body_force(x) - state.temperature * weight_ +
                        lorentz_ * cross(state.current, state.magnetic_field) -
                        inertia_ * cross(omega, 2 * v + cross(omega, x));
    double divergence = 0;
    for (int a = 0; a < dimension_; ++a) {
      test(quadratic, q, dx, inertia_ * dot(v, state.gradients[a]) - force[a], state.stress(a), residual[a]);
      divergence += state.gradients[a][a];
    }
    test(cell.linear, q, dx, constraints_.expansion - divergence,
         -smoothing * cell.linear.gradient_of(fields_[pressure], q), residual[pressure]);
    if (problem_.has_heat())
      test(quadratic, q, dx, peclet_ * dot(v, state.temperature_gradient) - problem_.heat_source(x),
           state.temperature_gradient, residual[temperature]);
    if (problem_.has_current())
      test(quadratic, q, dx, 0, -1 * state.current, residual[potential]);
  }
}

/// An outflow has ∂v/∂n − P n = −P₀ n, which a developed flow meets. Where fluid comes back in, ½ λ Re (v·n)
/// v is added on the right, so that it brings no kinetic energy with it.
void NavierStokes::add_face_residual(const MixedElement& face, FlowFields& residual) const {
  const Element& quadratic = face.quadratic;
  const FlowBoundary& boundary = problem_.on_patch(quadratic.patch);
  for (int q = 0; q < quadratic.n_points(); ++q) {
    const State state = state_at(face, q);
    const Point &x = quadratic.points[q], &n = quadratic.normals[q];
    const double ds = quadratic.weights[q];
    if (boundary.type == FlowBoundary::Type::outflow) {
      Point traction = 0.5 * inertia_ * std::min(dot(state.velocity, n), 0.0) * state.velocity -
                       problem_.reynolds * boundary.pressure(x) * n;
      for (int b = 0; b < dimension_; ++b)
        traction += n[b] * state.gradients[b];
      for (int a = 0; a < dimension_; ++a)
        test(quadratic, q, ds, -traction[a], {}, residual[a]);
    }
    if (problem_.has_heat()) {
      const double zero = problem_.absolute_zero;
      const double loss =
          boundary.radiation * (emission(state.temperature - zero) - emission(boundary.ambient(x) - zero));
      test(quadratic, q, ds, loss - boundary.heat_flux(x), {}, residual[temperature]);
    }
  }
}

void NavierStokes::add_cell_jacobian(const MixedElement& cell, CellMatrix& matrix) const {
  const double smoothing = pressure_smoothing(cell);
  for (int q = 0; q < cell.quadratic.n_points(); ++q) {
    const State state = state_at(cell, q);
    vectorised([&] {
      add_momentum_jacobian(cell, q, state, matrix);
      if (problem_.has_heat())
        add_heat_jacobian(cell.quadratic, q, state, matrix);
      if (problem_.has_current())
        add_current_jacobian(cell.quadratic, q, state, matrix);
    });
    const Functions quadratic(cell.quadratic, q), linear(cell.linear, q);
    const double dx = cell.quadratic.weights[q];
    for (int i = 0; i < cell.linear.n_nodes(); ++i) {
      for (int b = 0; b < dimension_; ++b)
        quadratic.add_to(matrix.block(pressure, i, b), 0, -dx * cell.linear.value(i, q) * along(b));
      linear.add_to(matrix.block(pressure, i, pressure), 0, -dx * smoothing * cell.linear.gradient(i, q));
    }
  }
}

void NavierStokes::add_momentum_jacobian(const MixedElement& cell, int q, const State& state,
                                         CellMatrix& matrix) const {
  const Functions quadratic(cell.quadratic, q), linear(cell.linear, q);
  const double dx = cell.quadratic.weights[q];
  const Point& field = state.magnetic_field;
  for (int a = 0; a < dimension_; ++a) {
    const Point e = along(a);
    // The derivatives by v of the terms that have no derivative of the change in v.
    const Point reaction = inertia_ * (state.gradients[a] + 2 * cross(e, problem_.frame_rotation)) -
                           lorentz_ * cross(cross(e, field), field);
    for (int i = 0; i < cell.quadratic.n_nodes(); ++i) {
      const double value = dx * cell.quadratic.value(i, q);
      const Point gradient = dx * cell.quadratic.gradient(i, q),
                  own = gradient + inertia_ * value * state.velocity;
      for (int b = 0; b < dimension_; ++b)
        quadratic.add_to(matrix.block(a, i, b), value * reaction[b],
                         gradient[b] * e + (a == b ? own : Point{}));
      linear.add_to(matrix.block(a, i, pressure), -gradient[a]);
    }
  }
}

void NavierStokes::add_heat_jacobian(const Element& cell, int q, const State& state,
                                     CellMatrix& matrix) const {
  const Functions functions(cell, q);
  for (int i = 0; i < cell.n_nodes(); ++i) {
    const double value = cell.weights[q] * cell.value(i, q);
    functions.add_to(matrix.block(temperature, i, temperature), 0,
                     cell.weights[q] * cell.gradient(i, q) + peclet_ * value * state.velocity);
    for (int a = 0; a < dimension_; ++a) {
      functions.add_to(matrix.block(temperature, i, a), peclet_ * value * state.temperature_gradient[a]);
      functions.add_to(matrix.block(a, i, temperature), value * weight_[a]);
    }
  }
}

void NavierStokes::add_current_jacobian(const Element& cell, int q, const State& state,
                                        CellMatrix& matrix) const {
  const Functions functions(cell, q);
  for (int i = 0; i < cell.n_nodes(); ++i) {
    const Point gradient = cell.weights[q] * cell.gradient(i, q);
    functions.add_to(matrix.block(potential, i, potential), 0, gradient);
    for (int a = 0; a < dimension_; ++a) {
      const Point induced = cross(along(a), state.magnetic_field);
      functions.add_to(matrix.block(potential, i, a), -dot(gradient, induced));
      functions.add_to(matrix.block(a, i, potential), 0,
                       -lorentz_ * cell.weights[q] * cell.value(i, q) * induced);
    }
  }
}

void NavierStokes::add_face_jacobian(const MixedElement& face, CellMatrix& matrix) const {
  const Element& quadratic = face.quadratic;
  const FlowBoundary& boundary = problem_.on_patch(quadratic.patch);
  for (int q = 0; q < quadratic.n_points(); ++q) {
    const State state = state_at(face, q);
    const Functions functions(quadratic, q);
    const Point &n = quadratic.normals[q], &v = state.velocity;
    const double backflow = dot(v, n) < 0 ? 0.5 * inertia_ : 0;
    const double radiation =
        4 * boundary.radiation * std::pow(std::abs(state.temperature - problem_.absolute_zero), 3);
    for (int i = 0; i < quadratic.n_nodes(); ++i) {
      const double value = quadratic.weights[q] * quadratic.value(i, q);
      for (int a = 0; a < dimension_ && boundary.type == FlowBoundary::Type::outflow; ++a)
        for (int b = 0; b < dimension_; ++b)
          functions.add_to(matrix.block(a, i, b),
                           -value * backflow * (v[a] * n[b] + (a == b ? dot(v, n) : 0)),
                           -value * n[b] * along(a));
      if (problem_.has_heat())
        functions.add_to(matrix.block(temperature, i, temperature), value * radiation);
    }
  }
}

} // namespace alisio
