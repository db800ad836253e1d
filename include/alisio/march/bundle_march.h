#pragma once

#include <alisio/march/bundle_solver.h>
#include <alisio/march/field_march.h>
#include <alisio/march/predictor.h>

namespace alisio {

/// The fast path for several fields: four to a vector register, on the active blocks only.
///
/// No residual is ever dropped. What a step's iteration leaves joins the next step's right-hand side, and a
/// frozen block runs up a debt: the sum of its residuals, which is the mass that it has yet to receive. It
/// wakes when the debt is large enough, whether a front has arrived or an emission has changed, and is paid:
/// at once if the debt came suddenly, and otherwise slowly, so that the payment wakes no other block.
/// So freezing delays a little mass but loses none, and the error does not grow with the number of steps.
class BundleMarch : public FieldMarch {
public:
  BundleMarch(const FieldSystem& system, const Fields& start, const MarchSettings& settings,
              const FlowGeometry& geometry);

  void set_loads(const Fields& loads) override;
  void advance(std::int64_t steps_left) override;
  double value(int field, Index node) const override {
    return packs_[field / Lanes::size].x[numbering_.new_index(node)][field % Lanes::size];
  }
  Fields take_sum() override;
  bool is_active(Index node) const override {
    return blocks_.is_active(blocks_.block_of(numbering_.new_index(node)));
  }
  Index n_active() const override;
  SolverReport report() const override { return report_; }

private:
  /// Four of the fields.
  struct Pack {
    Bundle y, x;
    /// θ d, and the load.
    Bundle sink, load;
    /// Of active nodes, what is left to solve; of frozen nodes, the debt.
    Bundle residual;
    /// What is left of earlier debts. It joins the residual in instalments.
    Bundle deferred;
    Bundle sum, x_at_review;
    /// The columns of T that belong to these fields' rows.
    Bundle mixing;
    Predictor predictor;
    /// Each block's share of ‖b‖², and the largest ‖b‖² so far.
    Bundle rhs_squares;
    Lanes reference;
    /// The largest |x| at any review, and its square; that is infinite for a field that has yet to appear.
    Lanes peak, peak_square;
  };

  /// On which a block owes.
  struct Terms {
    /// The debt that wakes it, in tolerances.
    double limit;
    /// The share of its deferred debt that falls due in a step.
    double instalment = 1;
    std::int64_t frozen_since = 0;
  };

  Bundle bundle_of(const Fields& fields, int pack) const;
  void charge(const std::vector<Index>& blocks, std::int64_t step);
  void add_to_sums(const std::vector<Index>& blocks, std::int64_t step);
  std::vector<Index> overdue(const std::vector<Index>& blocks, double multiple) const;
  void wake(const std::vector<Index>& blocks);
  void wake_to_pay(const std::vector<Index>& blocks);
  void review();
  void raise_peaks();
  void freeze_resting_blocks();
  void take_guess();
  void solve(Pack& pack);
  void accept();

  MarchSettings settings_;
  int n_fields_;
  /// (1 − θ)/θ
  double lag_;
  Renumbering numbering_;
  DistributedMatrix implicit_part_;
  SparseMatrix explicit_part_;
  /// The diagonal of A, and one over its squares.
  Vector diagonal_, inverse_squares_;
  double mean_diagonal_ = 1, diagonal_square_ = 1;
  BlockLists blocks_;
  BundleExchange exchange_;
  BundleSolver solver_;
  std::vector<Pack> packs_;

  /// The steps that are complete, and for each block those that its residual and its sum include.
  std::int64_t done_ = 0;
  std::vector<std::int64_t> charged_, summed_;
  std::vector<Terms> terms_;
  /// The share of the tolerance that a step aims at.
  double strictness_ = 1;
  std::vector<Predictor::Surprise> surprises_;
  SolverReport report_;
};

} // namespace alisio
