#include <alisio/march/increment_system.h>

namespace alisio {

IncrementSystem::IncrementSystem(StepSystem system)
    : matrix_(std::move(system.implicit_part)), jump_(matrix_.layout->zeros()), load_(jump_) {
  system.explicit_part.add(-1, matrix_.rows);
  change_ = without_fixed_rows(system.explicit_part, system.fixed);
  fixed_columns_ = matrix_.eliminate(system.fixed);
}

void IncrementSystem::begin_step(Vector& concentration, const StepData& data) {
  disturbed_.clear();
  for (Index k = 0; k < count(data.fixed_values.nodes); ++k) {
    const Index node = data.fixed_values.nodes[k];
    jump_[node] = data.fixed_values.values[k] - concentration[node];
    if (jump_[node] != 0)
      disturbed_.push_back(node);
  }
  for (Index k = 0; k < count(data.loads.nodes); ++k)
    if (load_[data.loads.nodes[k]] != data.loads.values[k])
      disturbed_.push_back(data.loads.nodes[k]);
  for (const Index node : loaded_nodes_)
    load_[node] = 0;
  loaded_nodes_ = data.loads.nodes;
  data.loads.assign_to(load_);
  matrix_.layout->update_ghosts(jump_);
  matrix_.layout->update_ghosts(concentration);
}

double IncrementSystem::right_hand_side(NodeRange rows, const Vector& concentration, Vector& rhs,
                                        bool with_norm) const {
  for (Index i = rows.begin; i < rows.end; ++i)
    rhs[i] =
        change_.row_times(i, concentration.data()) - fixed_columns_.row_times(i, jump_.data()) + load_[i];
  double square = 0;
  for (Index i = rows.begin; i < rows.end && with_norm; ++i)
    square += std::pow(rhs[i] + matrix_.rows.row_times(i, concentration.data()), 2);
  return square;
}

} // namespace alisio
