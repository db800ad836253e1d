#pragma once

#include <alisio/fem/transport_problem.h>
#include <alisio/sparse/nodal_values.h>

namespace alisio {

/// What the boundaries of a transport problem give to the nodes as time goes by. Evaluating it touches only
/// the boundaries whose data change, and does not communicate.
class BoundaryTerms {
public:
  /// The exchange coefficients are those at `time`. The arguments must outlive the object. Collective.
  BoundaryTerms(const Space& space, const TransportProblem& problem, double time);

  /// Whether each owned and ghost node is on a `value` boundary.
  const std::vector<bool>& fixed() const { return fixed_; }
  /// ∮ h N_i at each owned node: what leaves per time and unit of concentration there.
  const Vector& exchange() const { return exchange_; }

  /// At the owned nodes that are fixed.
  const NodalValues& fixed_values(double time);
  /// ∮ (h value + flux) N_i at the other owned nodes, with value and flux interpolated between the nodes.
  const NodalValues& loads(double time);

private:
  /// A formula at some nodes, and the matrix that takes its values there to entries of a result.
  struct Term {
    const Expression* formula;
    std::vector<Index> support = {};
    std::vector<MatrixEntry> weights = {};
    Vector values = {};
  };
  void add_load(const Expression& formula, const std::vector<bool>& on_boundary, const SparseMatrix& weights,
                std::vector<Index>& place_of_node);
  void evaluate(std::vector<Term>& terms, double time, NodalValues& result) const;

  const Space& space_;
  std::vector<bool> fixed_;
  Vector exchange_;
  std::vector<Term> value_terms_, load_terms_;
  NodalValues fixed_values_, loads_;
};

} // namespace alisio
