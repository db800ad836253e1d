#include <alisio/fem/flow_system.h>

#include <alisio/base/memory.h>
#include <alisio/solver/partitioned_layout.h>

namespace alisio {
namespace {
/// The Reynolds or Péclet number, of the mean speed and the size of the domain, that Newton's method usually
/// reaches from creeping flow.
constexpr double easy_reynolds = 80;

Point components_along(const FlowConstraints::Axes& axes, const Point& vector) {
  return {dot(axes[0], vector), dot(axes[1], vector), dot(axes[2], vector)};
}

/// Turns the rows and the columns of a node's velocity to its own axes.
void rotate(CellMatrix& matrix, int node, const FlowConstraints::Axes& axes, int dimension) {
  const auto turn = [&](const auto& entry) {
    Point vector;
    for (int a = 0; a < dimension; ++a)
      vector[a] = entry(matrix.index(a, node));
    vector = components_along(axes, vector);
    for (int a = 0; a < dimension; ++a)
      entry(matrix.index(a, node)) = vector[a];
  };
  for (int k = 0; k < matrix.size(); ++k)
    turn([&](int i) -> double& { return matrix.row(i)[k]; });
  for (int k = 0; k < matrix.size(); ++k)
    turn([&](int j) -> double& { return matrix.row(k)[j]; });
}
} // namespace

FlowSystem::FlowSystem(const TaylorHood& space, const FlowProblem& problem)
    : space_(space), problem_(problem), constraints_(space, problem) {
  const Layout& nodes = space.layout();
  const FlowFields& is_free = constraints_.is_free;
  Vector first_of_node = nodes.zeros();
  Index n_owned = 0;
  for (Index node = 0; node < nodes.n_owned(); ++node) {
    first_of_node[node] = n_owned;
    for (const Vector& field : is_free)
      n_owned += field[node] > 0 ? 1 : 0;
  }
  const auto first_owned = static_cast<double>(make_layout(nodes.communicator(), n_owned, {})->first_owned());
  for (double& first : first_of_node)
    first += first_owned;
  nodes.update_ghosts(first_of_node);

  // Ghost nodes, like ghost unknowns, are in the order of their global numbers.
  std::vector<GlobalIndex> ghosts;
  unknown_.fill(std::vector<Index>(nodes.n_local(), -1));
  for (Index node = 0, next = 0; node < nodes.n_local(); ++node) {
    auto global = static_cast<GlobalIndex>(first_of_node[node]);
    for (int field = 0; field < count(is_free); ++field)
      if (is_free[field][node] > 0) {
        unknown_[field][node] = next++;
        if (node >= nodes.n_owned())
          ghosts.push_back(global++);
      }
  }
  layout_ = make_layout(nodes.communicator(), n_owned, std::move(ghosts));

  const double entries = space.mesh().n_cells() * std::pow(CellMatrix(problem, space.mesh().shape).size(), 2);
  nodes.communicator().agree_on_errors([&] { // the elements, and their sum
    require_memory(2 * entries * sizeof(double), "The Jacobian of this flow", "Use a coarser mesh.");
  });
}

FlowFields FlowSystem::fields_of(const Vector& x) const {
  FlowFields fields = constraints_.values;
  for (int field = 0; field < count(fields); ++field)
    for (Index node = 0; node < count(fields[field]); ++node)
      if (unknown_[field][node] >= 0)
        fields[field][node] = x[unknown_[field][node]];
  for (Index node = 0; node < count(constraints_.axes); ++node)
    if (const auto& axes = constraints_.axes[node]) {
      const Point own = fields.velocity(node);
      fields.set_velocity(node, own.x * (*axes)[0] + own.y * (*axes)[1] + own.z * (*axes)[2]);
    }
  return fields;
}

Vector FlowSystem::unknowns_of(FlowFields fields) const {
  for (Index node = 0; node < count(constraints_.axes); ++node)
    if (const auto& axes = constraints_.axes[node])
      fields.set_velocity(node, components_along(*axes, fields.velocity(node)));
  Vector x = layout_->zeros();
  for (int field = 0; field < count(fields); ++field)
    for (Index node = 0; node < count(fields[field]); ++node)
      if (unknown_[field][node] >= 0)
        x[unknown_[field][node]] = fields[field][node];
  return x;
}

FlowFields FlowSystem::solution(const Vector& x) const {
  FlowFields fields = fields_of(x);
  space_.complete_linear(fields[FlowFields::pressure]);
  const auto centre = [&](Vector& field) {
    const double mean = space_.integral(field) / constraints_.volume;
    for (double& value : field)
      value -= mean;
  };
  if (constraints_.pressure_floats)
    centre(fields[FlowFields::pressure]);
  if (constraints_.potential_floats)
    centre(fields[FlowFields::potential]);
  return fields;
}

Vector FlowSystem::residual(const Vector& x, double lambda) const {
  const FlowFields fields = fields_of(x);
  const NavierStokes form(problem_, constraints_, fields, lambda, space_.dimension());
  FlowFields sums(space_.layout().n_local());
  space_.for_each_cell([&](const MixedElement& cell) { form.add_cell_residual(cell, sums); });
  space_.for_each_boundary_face(
      [&](const MixedElement& face, const std::vector<int>&) { form.add_face_residual(face, sums); });
  return unknowns_of(std::move(sums));
}

void FlowSystem::linearise(const Vector& x, double lambda, ElementMatrices& jacobian) const {
  const FlowFields fields = fields_of(x);
  const NavierStokes form(problem_, constraints_, fields, lambda, space_.dimension());
  jacobian.n_unknowns = layout_->n_local();
  jacobian.elements.resize(space_.mesh().n_cells());
  CellMatrix matrix(problem_, space_.mesh().shape);
  space_.for_each_cell([&](const MixedElement& cell) {
    ElementMatrix& element = jacobian.elements[cell.quadratic.cell];
    element.values.clear();
    form.add_cell_jacobian(cell, matrix);
    add_free_part(cell.quadratic, matrix, element);
  });
  space_.for_each_boundary_face([&](const MixedElement& face, const std::vector<int>&) {
    const FlowBoundary& boundary = problem_.on_patch(face.quadratic.patch);
    if (boundary.type != FlowBoundary::Type::outflow && boundary.radiation == 0)
      return;
    form.add_face_jacobian(face, matrix);
    add_free_part(face.quadratic, matrix, jacobian.elements[face.quadratic.cell]);
  });
}

/// Leaves the cell's matrix zero.
void FlowSystem::add_free_part(const Element& cell, CellMatrix& matrix, ElementMatrix& element) const {
  std::vector<int> places;
  element.unknowns.clear();
  for (int i = 0; i < cell.n_nodes(); ++i) {
    if (const auto& axes = constraints_.axes[cell.nodes[i]])
      rotate(matrix, i, *axes, space_.dimension());
    for (int field = 0; field < count(unknown_); ++field)
      if (const Index unknown = unknown_[field][cell.nodes[i]]; unknown >= 0) {
        element.unknowns.push_back(unknown);
        places.push_back(matrix.index(field, i));
      }
  }
  element.values.resize(places.size() * places.size());
  double* value = element.values.data();
  for (const int i : places)
    for (const int j : places)
      *value++ += matrix.row(i)[j];
  matrix.clear();
}

double FlowSystem::first_lambda(const Vector& x) const {
  const FlowFields fields = fields_of(x);
  Vector squares(space_.layout().n_local());
  for (Index node = 0; node < count(squares); ++node)
    squares[node] = dot(fields.velocity(node), fields.velocity(node));
  const double speed = std::sqrt(std::abs(space_.integral(squares)) / constraints_.volume);
  const double size = std::pow(constraints_.volume, 1.0 / space_.dimension());
  return easy_reynolds /
         std::max(easy_reynolds,
                  problem_.reynolds * std::max(problem_.prandtl.value_or(1), 1.0) * speed * size);
}

} // namespace alisio
