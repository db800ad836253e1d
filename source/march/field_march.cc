#include <alisio/march/field_march.h>

#include <alisio/march/bundle_march.h>
#include <alisio/march/interleaving.h>

#include <algorithm>
#include <utility>

namespace alisio {
namespace {
/// A load that has ended stays in the list, as a zero.
void update_loads(NodalValues& loads, Vector dense, Index n_owned) {
  for (Index k = 0; k < count(loads.nodes); ++k)
    loads.values[k] = std::exchange(dense[loads.nodes[k]], 0);
  const NodalValues added = NodalValues::nonzeros(dense, n_owned);
  loads.nodes.insert(loads.nodes.end(), added.nodes.begin(), added.nodes.end());
  loads.values.insert(loads.values.end(), added.values.begin(), added.values.end());
}

bool is_active_in(const March& march, Index node) {
  const std::vector<NodeRange>& ranges = march.active_nodes();
  const auto range =
      std::partition_point(ranges.begin(), ranges.end(), [&](NodeRange r) { return r.end <= node; });
  return range != ranges.end() && range->begin <= node;
}

/// A March for each field. Those of equal sinks share their matrices and factor where the method allows it.
class SeparateMarches : public FieldMarch {
public:
  SeparateMarches(const FieldSystem& system, const Fields& start, const MarchSettings& settings,
                  const FlowGeometry& geometry)
      : plan_(settings, system.shared.implicit_part, geometry), mixing_(system.mixing), data_(start.size()) {
    const Communicator& communicator = plan_.numbering().layout()->communicator();
    for (int s = 0; s < count(start); ++s) {
      std::unique_ptr<March> march;
      for (int t = 0; t < s && !march; ++t)
        if (!communicator.any(system.sinks[s] != system.sinks[t]))
          march = marches_[t]->twin();
      if (!march) {
        march = plan_.march(system.of_field(s), true);
        solvers_.push_back(march.get());
      }
      marches_.push_back(std::move(march));
      next_.push_back(plan_.numbering().to_new(start[s]));
    }
    sum_ = last_ = Fields(start.size(), plan_.numbering().layout()->zeros());
  }

  void set_loads(const Fields& loads) override {
    for (int s = 0; s < count(loads); ++s)
      update_loads(data_[s].loads, plan_.numbering().to_new(loads[s]), plan_.numbering().layout()->n_owned());
  }

  void advance(std::int64_t steps_left) override {
    for (int s = 0; s < count(marches_); ++s) {
      wake_where_mixed(s);
      marches_[s]->advance(next_[s], data_[s], steps_left);
    }
    last_ = std::move(next_);
    add_to(sum_, 1, last_);
    next_ = mixing_ * last_;
  }

  double value(int field, Index node) const override {
    return last_[field][plan_.numbering().new_index(node)];
  }

  Fields take_sum() override {
    Fields sum;
    for (Vector& field : sum_) {
      sum.push_back(plan_.numbering().to_old(field));
      std::fill(field.begin(), field.end(), 0.0);
    }
    return sum;
  }

  bool is_active(Index node) const override {
    return std::any_of(marches_.begin(), marches_.end(), [&](const auto& march) {
      return is_active_in(*march, plan_.numbering().new_index(node));
    });
  }

  Index n_active() const override {
    Index most = 0;
    for (const auto& march : marches_)
      most = std::max(most, march->n_active());
    return most;
  }

  SolverReport report() const override {
    SolverReport total = solvers_.front()->report();
    for (Index k = 1; k < count(solvers_); ++k) {
      const SolverReport report = solvers_[k]->report();
      total.iterations += report.iterations;
      total.setup_seconds += report.setup_seconds;
      total.solve_seconds += report.solve_seconds;
      total.matrix_entries += report.matrix_entries;
      total.factor_entries += report.factor_entries;
      total.relative_residual = std::max(total.relative_residual, report.relative_residual);
      total.converged = total.converged && report.converged;
    }
    total.figures["solver/factorisations"] = count(solvers_);
    return total;
  }

private:
  /// A march looks only at its active nodes, and the reactions change a field anywhere.
  void wake_where_mixed(int field) {
    const Index n_owned = plan_.numbering().layout()->n_owned();
    if (marches_[field]->n_active() == n_owned)
      return;
    for (Index i = 0; i < n_owned; ++i)
      if (next_[field][i] != last_[field][i])
        marches_[field]->wake(i);
  }

  MarchPlan plan_;
  DenseMatrix mixing_;
  std::vector<std::unique_ptr<March>> marches_;
  /// The marches that are no twin of an earlier one.
  std::vector<const March*> solvers_;
  std::vector<StepData> data_;
  Fields next_, last_, sum_;
};

FlowGeometry for_each_field(const FlowGeometry& nodes, int n_fields) {
  FlowGeometry unknowns;
  for (Index i = 0; i < count(nodes.positions); ++i) {
    unknowns.positions.insert(unknowns.positions.end(), n_fields, nodes.positions[i]);
    unknowns.inlets.insert(unknowns.inlets.end(), n_fields, nodes.inlets[i]);
  }
  return unknowns;
}

class CoupledMarch : public FieldMarch {
public:
  CoupledMarch(const StepSystem& system, DenseMatrix load_mixing, const Fields& start,
               const MarchSettings& settings, const FlowGeometry& geometry)
      : n_(count(start)), plan_(settings, system.implicit_part, for_each_field(geometry, n_)),
        march_(plan_.march(system, true)), load_mixing_(std::move(load_mixing)),
        values_(plan_.numbering().to_new(interleave(start))), sum_(values_.size(), 0.0) {}

  void set_loads(const Fields& loads) override {
    update_loads(data_.loads, plan_.numbering().to_new(interleave(load_mixing_ * loads)),
                 plan_.numbering().layout()->n_owned());
  }

  void advance(std::int64_t steps_left) override {
    march_->advance(values_, data_, steps_left);
    for (Index i = 0; i < count(sum_); ++i)
      sum_[i] += values_[i];
  }

  double value(int field, Index node) const override { return values_[unknown(field, node)]; }

  Fields take_sum() override {
    return deinterleave(plan_.numbering().to_old(std::exchange(sum_, Vector(values_.size(), 0.0))), n_);
  }

  bool is_active(Index node) const override { return is_active_in(*march_, unknown(0, node)); }
  Index n_active() const override { return march_->n_active() / n_; }
  SolverReport report() const override { return march_->report(); }

private:
  Index unknown(int field, Index node) const { return plan_.numbering().new_index(n_ * node + field); }

  int n_;
  MarchPlan plan_;
  std::unique_ptr<March> march_;
  DenseMatrix load_mixing_;
  StepData data_;
  Vector values_, sum_;
};
} // namespace

StepSystem FieldSystem::of_field(int field) const {
  StepSystem own = shared;
  for (Index i = 0; i < own.explicit_part.n_rows(); ++i) {
    const std::size_t diagonal = own.explicit_part.find(i, i);
    own.implicit_part.rows.values[diagonal] += theta * sinks[field][i];
    own.explicit_part.values[diagonal] -= (1 - theta) * sinks[field][i];
  }
  return own;
}

std::unique_ptr<FieldMarch> march_fields(const FieldSystem& system, const Fields& start,
                                         const MarchSettings& settings, const FlowGeometry& geometry) {
  if (settings.is_fast_path())
    return std::make_unique<BundleMarch>(system, start, settings, geometry);
  return std::make_unique<SeparateMarches>(system, start, settings, geometry);
}

std::unique_ptr<FieldMarch> march_coupled_fields(const StepSystem& system, const DenseMatrix& load_mixing,
                                                 const Fields& start, const MarchSettings& settings,
                                                 const FlowGeometry& geometry) {
  return std::make_unique<CoupledMarch>(system, load_mixing, start, settings, geometry);
}

} // namespace alisio
