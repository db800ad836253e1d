#include <alisio/fem/wind_operators.h>

#include <numeric>

namespace alisio {
namespace {

Columns columns_of(const Space& space, const TerrainMesh& mesh) {
  Columns columns;
  columns.n_levels = mesh.n_levels();
  for (const Point& position : space.positions())
    columns.vertices.push_back(mesh.vertex_at(position));
  const TerrainMesh::Layout& layout = mesh.layout();
  std::vector<MatrixEntry> pairs;
  for (auto cell = layout.ground_cells.begin(); cell != layout.ground_cells.end(); cell += layout.corners)
    for (int a = 0; a < layout.corners; ++a)
      for (int b = 0; b < layout.corners; ++b)
        pairs.push_back({cell[a], cell[b], 1});
  columns.neighbours = SparseMatrix::from_entries(mesh.n_columns(), mesh.n_columns(), pairs);
  const auto& [south_west, north_east] = mesh.extent();
  for (const Point& foot : layout.ground)
    columns.fixed.push_back(foot.x == south_west.x || foot.x == north_east.x || foot.y == south_west.y ||
                            foot.y == north_east.y);
  return columns;
}

} // namespace

WindOperators::WindOperators(const Space& space, const TerrainMesh& mesh)
    : n_vertices_(mesh.n_vertices()), volumes_(space.layout()->zeros()) {
  enum Form { along_x, along_y, along_z, horizontal, vertical, n_forms };
  std::vector<MatrixAssembler> assemblers(n_forms, MatrixAssembler(space));
  std::array<Vector, n_forms> forms;
  space.for_each_cell(quadrature_degree(space.domain().shape()), [&](const Element& element) {
    const int n = element.n_nodes();
    for (Vector& form : forms)
      form.assign(n * n, 0);
    for (int q = 0; q < element.n_points(); ++q)
      for (int i = 0; i < n; ++i) {
        const double test = element.weights[q] * element.value(i, q);
        const Point test_gradient = element.weights[q] * element.gradient(i, q);
        volumes_[element.nodes[i]] += test;
        for (int j = 0; j < n; ++j) {
          const Point& gradient = element.gradient(j, q);
          forms[horizontal][i * n + j] += test_gradient.x * gradient.x + test_gradient.y * gradient.y;
          forms[vertical][i * n + j] += test_gradient.z * gradient.z;
          for (const int axis : {along_x, along_y, along_z})
            forms[axis][i * n + j] += test * gradient[axis];
        }
      }
    for (int form = 0; form < n_forms; ++form)
      assemblers[form].add(element.nodes, forms[form]);
  });
  volume_ = space.communicator().sum(std::accumulate(volumes_.begin(), volumes_.end(), 0.0));
  space.layout()->sum_contributions(volumes_);
  for (const int axis : {along_x, along_y, along_z})
    derivatives_[axis] = assemblers[axis].finish().rows;
  DistributedMatrix m = assemblers[horizontal].finish(), n = assemblers[vertical].finish();
  systems_ = std::make_unique<ShiftedSystems>(std::move(m), std::move(n), columns_of(space, mesh));
}

/// sum_j += Σ_i factors_i ∫ N_i ∂N_j over the owned i, where j is not fixed.
void WindOperators::add_transposed(int axis, const Vector& factors, Vector& sum) const {
  const SparseMatrix& derivative = derivatives_[axis];
  Vector part = systems_->layout().zeros();
  for (Index i = 0; i < derivative.n_rows(); ++i)
    for (std::size_t k = derivative.begin(i); k < derivative.end(i) && factors[i] != 0; ++k)
      part[derivative.columns[k]] += factors[i] * derivative.values[k];
  systems_->layout().sum_contributions(part);
  for (Index j = 0; j < count(sum); ++j)
    sum[j] += systems_->is_fixed(j) ? 0 : part[j];
}

Vector WindOperators::right_hand_side(const NodalWind& initial) const {
  Vector b = systems_->layout().zeros();
  for (const int axis : {0, 1})
    add_transposed(axis, initial[axis], b);
  for (double& entry : b)
    entry = -entry;
  return b;
}

Vector WindOperators::weak_derivative(const Vector& potential, int axis) const {
  Vector derivative;
  derivatives_[axis].multiply(potential, derivative);
  return derivative;
}

std::vector<Point> WindOperators::correction(const Vector& potential, double epsilon) const {
  std::vector<Point> correction(n_vertices_);
  for (const int axis : {0, 1, 2}) {
    const Vector derivative = weak_derivative(potential, axis);
    Vector component(n_vertices_);
    for (Index i = 0; i < count(derivative); ++i)
      component[vertices()[i]] = (axis == 2 ? epsilon : 1) * derivative[i] / volumes_[i];
    systems_->layout().communicator().sum(component.data(), component.size());
    for (Index vertex = 0; vertex < n_vertices_; ++vertex)
      correction[vertex][axis] = component[vertex];
  }
  return correction;
}

double WindOperators::divergence(const Vector& b, Vector potential, double epsilon) const {
  const Layout& layout = systems_->layout();
  Vector horizontal, vertical;
  systems_->m.multiply(potential, horizontal);
  systems_->n.multiply(potential, vertical);
  double sum = 0;
  for (Index i = 0; i < layout.n_owned(); ++i)
    sum += std::pow(horizontal[i] + epsilon * vertical[i] - b[i], 2) / volumes_[i];
  return std::sqrt(layout.communicator().sum(sum) / volume_);
}

Vector WindOperators::correction_functional(const TerrainMesh::Stencil<8>& stencil, int axis) const {
  Vector factors = systems_->layout().zeros(), functional = factors;
  for (Index i = 0; i < count(factors); ++i)
    for (int k = 0; k < 8; ++k)
      factors[i] += stencil.indices[k] == vertices()[i] ? stencil.weights[k] / volumes_[i] : 0;
  add_transposed(axis, factors, functional);
  return functional;
}

} // namespace alisio
