#pragma once

#include <alisio/preconditioner/front.h>

#include <memory>
#include <optional>

namespace alisio {

/// The dual rule (3.5) for a pivot's column of L and its row of U.
struct DropRule {
  /// Entries below this times the root mean square of their row or column are dropped.
  double tolerance = 0;
  /// Of the rest, at most so many of the largest are kept.
  std::optional<int> fill_limit = {};
};

/// L and U as a front delivers them: panels of pivots that share their lists of rows and columns.
class FrontalFactors {
public:
  struct Totals {
    /// Those that are kept and not zero, with the pivots.
    std::size_t entries = 0;
    double bytes = 0;
    double inverse_smallest_pivot = 0, largest_in_upper = 0;
  };

  /// Single precision concerns only how the entries are stored: substitution computes in double.
  static std::unique_ptr<FrontalFactors> create(const DropRule& rule, bool single_precision);
  virtual ~FrontalFactors() = default;

  /// Stores the last `n_pivots` rows and columns of a front, less what the rule drops.
  virtual void append(const DenseBlock& front, Index n_pivots) = 0;
  /// x = (L U)⁻¹ b, permutations included. Overwrites b.
  virtual void solve(Vector& b, Vector& x) const = 0;

  const Totals& totals() const { return totals_; }

protected:
  Totals totals_;
};

} // namespace alisio
