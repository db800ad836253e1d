#include <alisio/fem/boundary_terms.h>

#include <alisio/fem/transport_forms.h>

#include <algorithm>

namespace alisio {
namespace {
/// ∮ w N_i N_j over the faces of one boundary.
SparseMatrix mass_of_boundary(const Space& space, const TransportProblem& problem,
                              const ScalarBoundary& boundary,
                              const std::function<double(const Element&, int)>& weight) {
  MatrixAssembler assembler(space);
  Vector matrix;
  space.for_each_boundary_face(problem.degree, [&](const Element& face) {
    if (&problem.boundary_on(face.patch) != &boundary)
      return;
    boundary_mass(
        face, [&](int q) { return weight(face, q); }, matrix);
    assembler.add(face.nodes, matrix);
  });
  return assembler.finish().rows;
}
} // namespace

BoundaryTerms::BoundaryTerms(const Space& space, const TransportProblem& problem, double time)
    : space_(space), exchange_(space.layout()->n_owned(), 0) {
  const Index n_owned = space.layout()->n_owned();
  const std::vector<int> fixing = problem.fixing_boundaries(space);
  for (const int boundary : fixing)
    fixed_.push_back(boundary >= 0);
  for (const ScalarBoundary& boundary : problem.boundaries)
    value_terms_.push_back({&boundary.value});
  for (Index i = 0; i < n_owned; ++i)
    if (fixed_[i]) {
      Term& term = value_terms_[fixing[i]];
      term.weights.push_back({count(fixed_values_.nodes), count(term.support), 1});
      term.support.push_back(i);
      fixed_values_.nodes.push_back(i);
    }

  std::vector<Index> place_of_node(n_owned, -1);
  for (const ScalarBoundary& boundary : problem.boundaries) {
    if (!boundary.exchanges())
      continue;
    const std::vector<bool> on_boundary =
        problem.nodes_where(space, [&](const ScalarBoundary& other) { return &other == &boundary; });
    const SparseMatrix exchanged =
        mass_of_boundary(space, problem, boundary, [&](const Element& face, int q) {
          return problem.exchange_coefficient(face, q, time);
        });
    for (Index i = 0; i < n_owned; ++i)
      for (std::size_t k = exchanged.begin(i); k < exchanged.end(i) && on_boundary[i]; ++k)
        exchange_[i] += exchanged.values[k];
    add_load(boundary.value, on_boundary, exchanged, place_of_node);
    if (!boundary.flux.is_zero())
      add_load(boundary.flux, on_boundary,
               mass_of_boundary(space, problem, boundary, [](const Element&, int) { return 1.0; }),
               place_of_node);
  }
}

void BoundaryTerms::add_load(const Expression& formula, const std::vector<bool>& on_boundary,
                             const SparseMatrix& weights, std::vector<Index>& place_of_node) {
  Term& term = load_terms_.emplace_back(Term{&formula});
  for (Index j = 0; j < count(on_boundary); ++j)
    if (on_boundary[j])
      term.support.push_back(j);
  const std::vector<Index> place_in_support = positions_in(term.support, count(on_boundary));
  for (const Index i : term.support) {
    if (i >= weights.n_rows() || fixed_[i])
      continue;
    if (place_of_node[i] < 0) {
      place_of_node[i] = count(loads_.nodes);
      loads_.nodes.push_back(i);
    }
    for (std::size_t k = weights.begin(i); k < weights.end(i); ++k)
      if (on_boundary[weights.columns[k]])
        term.weights.push_back({place_of_node[i], place_in_support[weights.columns[k]], weights.values[k]});
  }
}

void BoundaryTerms::evaluate(std::vector<Term>& terms, double time, NodalValues& result) const {
  bool changed = false;
  for (Term& term : terms) {
    const Expression& formula = *term.formula;
    const bool is_new = term.values.size() != term.support.size();
    if (!is_new && !formula.depends_on_time())
      continue;
    term.values.resize(term.support.size());
    for (Index k = 0; k < count(term.support); ++k) {
      const double value = k == 0 || formula.depends_on_position()
                               ? formula(space_.positions()[term.support[k]], time)
                               : term.values[0];
      changed = changed || is_new || value != term.values[k];
      term.values[k] = value;
    }
  }
  if (!changed)
    return;
  result.values.assign(result.nodes.size(), 0);
  for (const Term& term : terms)
    for (const MatrixEntry& weight : term.weights)
      result.values[weight.row] += weight.value * term.values[weight.column];
}

const NodalValues& BoundaryTerms::fixed_values(double time) {
  evaluate(value_terms_, time, fixed_values_);
  return fixed_values_;
}

const NodalValues& BoundaryTerms::loads(double time) {
  evaluate(load_terms_, time, loads_);
  return loads_;
}

} // namespace alisio
