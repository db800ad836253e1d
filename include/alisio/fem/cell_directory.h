#pragma once

#include <alisio/mesh/domain.h>

#include <unordered_map>

namespace alisio {

/// A record of numbers for each of some cells, spread over the ranks by key, so that any rank can ask for a
/// cell without knowing who owned it. Everything is collective.
class CellDirectory {
public:
  /// `records` has `width` numbers for each key.
  CellDirectory(const Communicator& communicator, const std::vector<CellKey>& keys, const Vector& records,
                std::size_t width);

  /// Calls found(k, record) for each keys[k] that has a record.
  void look_up(const std::vector<CellKey>& keys,
               const std::function<void(Index, const double*)>& found) const;

private:
  int keeper_of(CellKey key) const;

  Communicator communicator_;
  std::size_t width_;
  std::unordered_map<CellKey, std::size_t> start_;
  Vector records_;
};

} // namespace alisio
