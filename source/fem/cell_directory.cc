#include <alisio/fem/cell_directory.h>

namespace alisio {

CellDirectory::CellDirectory(const Communicator& communicator, const std::vector<CellKey>& keys,
                             const Vector& records, std::size_t width)
    : communicator_(communicator), width_(width) {
  std::vector<std::vector<CellKey>> keys_for(communicator.size());
  std::vector<Vector> records_for(communicator.size());
  for (std::size_t k = 0; k < keys.size(); ++k) {
    const int rank = keeper_of(keys[k]);
    keys_for[rank].push_back(keys[k]);
    records_for[rank].insert(records_for[rank].end(), records.begin() + k * width,
                             records.begin() + (k + 1) * width);
  }
  std::size_t n_records = 0;
  for (const std::vector<CellKey>& received : communicator.exchange(keys_for))
    for (const CellKey key : received)
      start_[key] = width * n_records++;
  for (const Vector& received : communicator.exchange(records_for))
    records_.insert(records_.end(), received.begin(), received.end());
}

void CellDirectory::look_up(const std::vector<CellKey>& keys,
                            const std::function<void(Index, const double*)>& found) const {
  const int n_ranks = communicator_.size();
  std::vector<std::vector<CellKey>> questions(n_ranks);
  std::vector<std::vector<Index>> asked(n_ranks);
  for (Index k = 0; k < count(keys); ++k) {
    questions[keeper_of(keys[k])].push_back(keys[k]);
    asked[keeper_of(keys[k])].push_back(k);
  }
  questions = communicator_.exchange(questions);

  // An answer is the number of its question, and then the record.
  std::vector<Vector> answers(n_ranks);
  for (int rank = 0; rank < n_ranks; ++rank)
    for (Index k = 0; k < count(questions[rank]); ++k)
      if (const auto entry = start_.find(questions[rank][k]); entry != start_.end()) {
        answers[rank].push_back(k);
        const auto record = records_.begin() + entry->second;
        answers[rank].insert(answers[rank].end(), record, record + width_);
      }
  answers = communicator_.exchange(answers);
  for (int rank = 0; rank < n_ranks; ++rank)
    for (std::size_t k = 0; k < answers[rank].size(); k += 1 + width_)
      found(asked[rank][Index(answers[rank][k])], answers[rank].data() + k + 1);
}

int CellDirectory::keeper_of(CellKey key) const {
  constexpr CellKey golden_ratio = 0x9e3779b97f4a7c15; // Fibonacci hashing
  return static_cast<int>(((key * golden_ratio) >> 32) * communicator_.size() >> 32);
}

} // namespace alisio
