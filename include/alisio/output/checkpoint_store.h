#pragma once

#include <alisio/output/archive.h>
#include <alisio/output/checkpoints.h>

namespace alisio {

/// The folder restart/, with a folder for each checkpoint: an index, the nodal fields in parts, and each
/// rank's blob. doc/formats.md describes them.
class CheckpointStore {
public:
  CheckpointStore(std::filesystem::path folder, const Communicator& communicator);

  /// The steps that have a checkpoint, newest first. Not collective.
  std::vector<std::int64_t> steps() const;
  std::filesystem::path folder_of(std::int64_t step) const;

  static Archive new_index();
  /// Adds the state to the first rank's index, stores it, and removes all but the previous checkpoint.
  void write(Archive index, const MarchState& state, const std::vector<Point>& positions,
             Index n_owned) const;

  /// The index, after all files have been checked. Throws an InputError on all ranks if one is unsound.
  Archive open(std::int64_t step) const;
  /// Not collective.
  void remove(std::int64_t step) const;

  static MarchState state(const Archive& index);
  /// Each rank reads, one at a time, the parts that lie near its nodes. Not collective.
  std::vector<Vector> fields(const Archive& index, const std::vector<std::string>& names,
                             const std::vector<Point>& positions) const;
  std::string blob(const Archive& index, int rank) const;

private:
  Archive read_part(const Archive& index, const std::string& name) const;

  std::filesystem::path folder_;
  Communicator communicator_;
};

} // namespace alisio
