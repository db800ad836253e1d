#include <alisio/fem/taylor_hood.h>

#include <alisio/fem/quadrature.h>

#include <algorithm>

namespace alisio {
namespace {
constexpr int degree = 5;

/// A rule with the quadratic functions at its points.
struct MixedRule {
  MixedRule(CellShape shape, QuadratureRule rule) : linear(std::move(rule)) {
    Corners reference;
    for (int v = 0; v < vertices_per_cell(shape); ++v)
      reference[v] = reference_vertex(shape, v);
    for (const ShapeFunctions& functions : linear.functions)
      quadratic.emplace_back(shape, reference[0] + functions.offset_in(reference));
  }

  QuadratureRule linear;
  std::vector<QuadraticFunctions> quadratic;
};

void evaluate(const QuadraticCells& cells, Index cell, const MixedRule& rule, MixedElement& element) {
  const QuadraticMesh& mesh = cells.mesh;
  const Corners corners = mesh.corners(cell);
  const int n = static_cast<int>(mesh.nodes_per_cell()), n_vertices = vertices_per_cell(mesh.shape);
  const int n_points = count(rule.quadratic);
  auto& [quadratic, linear, is_owned] = element;
  is_owned = cell < cells.n_owned;
  quadratic.cell = cell;
  quadratic.diameter = diameter_of(mesh.shape, corners);
  quadratic.nodes.assign(mesh.nodes_of(cell), mesh.nodes_of(cell) + n);
  linear.nodes.assign(mesh.nodes_of(cell), mesh.nodes_of(cell) + n_vertices);
  quadratic.points.resize(n_points);
  quadratic.weights.resize(n_points);
  quadratic.normals.resize(rule.linear.normal ? n_points : 0);
  for (Element* part : {&quadratic, &linear}) {
    part->values.resize(n_points * part->nodes.size());
    part->gradients.resize(part->values.size());
  }

  const auto map_functions = [](const auto& functions, const Jacobian& jacobian, int q, Element& part) {
    for (int i = 0, k = q * part.n_nodes(); i < part.n_nodes(); ++i, ++k) {
      part.values[k] = functions.values[i];
      part.gradients[k] = jacobian.to_real(functions.gradients[i]);
    }
  };
  for (int q = 0; q < n_points; ++q) {
    const ShapeFunctions& functions = rule.linear.functions[q];
    const Jacobian jacobian(functions, corners);
    map_functions(functions, jacobian, q, linear);
    map_functions(rule.quadratic[q], jacobian, q, quadratic);
    quadratic.points[q] = corners[0] + functions.offset_in(corners);
    quadratic.weights[q] = jacobian.determinant * rule.linear.weights[q];
    if (rule.linear.normal) { // n dS = det J · J⁻ᵀ N dŜ
      const Point normal = jacobian.to_real(*rule.linear.normal);
      quadratic.weights[q] *= norm(normal);
      quadratic.normals[q] = (1 / norm(normal)) * normal;
    }
  }
}

/// Those that are made of the face's vertices alone.
std::vector<int> nodes_of_face(CellShape shape, int face) {
  std::vector<int> nodes;
  for (int k = 0; k < count(quadratic_nodes(shape)); ++k) {
    const ShapeFunctions functions(shape, quadratic_nodes(shape)[k]);
    double share = 0;
    for (const int v : vertices_of_face(shape, face))
      share += functions.values[v];
    if (share == 1)
      nodes.push_back(k);
  }
  return nodes;
}
} // namespace

void TaylorHood::for_each_cell(const Visitor& visit) const {
  const MixedRule rule(mesh().shape, QuadratureRule::on_cell(mesh().shape, degree));
  MixedElement element;
  for (Index cell = 0; cell < mesh().n_cells(); ++cell) {
    evaluate(cells_, cell, rule, element);
    visit(element);
  }
}

void TaylorHood::for_each_boundary_face(
    const std::function<void(const MixedElement&, const std::vector<int>&)>& visit) const {
  const CellShape shape = mesh().shape;
  std::vector<MixedRule> rules;
  std::vector<std::vector<int>> nodes;
  for (int face = 0; face < faces_per_cell(shape); ++face) {
    rules.emplace_back(shape, QuadratureRule::on_face(shape, face, degree));
    nodes.push_back(nodes_of_face(shape, face));
  }
  MixedElement element;
  for (const auto& [cell, face, patch] : cells_.boundary) {
    evaluate(cells_, cell, rules[face], element);
    element.quadratic.patch = patch;
    visit(element, nodes[face]);
  }
}

void TaylorHood::complete_linear(Vector& field) const {
  const std::vector<Point>& nodes = quadratic_nodes(mesh().shape);
  for (int k = vertices_per_cell(mesh().shape); k < count(nodes); ++k) {
    const ShapeFunctions functions(mesh().shape, nodes[k]);
    for (Index cell = 0; cell < mesh().n_cells(); ++cell) {
      double& value = field[mesh().nodes_of(cell)[k]] = 0;
      for (int v = 0; v < functions.n_vertices; ++v)
        value += functions.values[v] * field[mesh().nodes_of(cell)[v]];
    }
  }
}

double TaylorHood::integral(const Vector& field) const {
  double sum = 0;
  for_each_cell([&](const MixedElement& element) {
    for (int q = 0; q < element.quadratic.n_points() && element.is_owned; ++q)
      sum += element.quadratic.weights[q] * element.quadratic.value_of(field, q);
  });
  return communicator().sum(sum);
}

} // namespace alisio
