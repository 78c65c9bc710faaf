#include <lockcheck/checker/engine/automata/data_flow.hpp>
#include <numeric>

namespace lockcheck::checker {

void DataFlow::generate(std::size_t vertex, Bits bits) {
  for (std::size_t word = 0; word < bits.size(); ++word) generate(vertex, word, bits[word]);
}

void DataFlow::add_flow(std::size_t from, std::size_t to, Bits killed) {
  arcs_[from].push_back({to, std::uint32_t(killed_.size()), std::uint32_t(killed.size())});
  killed_.insert(killed_.end(), killed.begin(), killed.end());
}

std::vector<std::uint64_t> DataFlow::solve() && {
  std::vector<std::size_t> changed(arcs_.size());
  std::iota(changed.begin(), changed.end(), 0);
  while (!changed.empty()) {
    const std::size_t from = changed.back();
    changed.pop_back();
    for (const Flow& flow : arcs_[from]) {
      std::uint64_t news = 0;
      for (std::size_t word = 0; word < words_; ++word) {
        const std::uint64_t killed = word < flow.killed_words ? killed_[flow.first_killed + word] : 0;
        const std::uint64_t arriving = facts_[from * words_ + word] & ~killed;
        news |= arriving & ~facts_[flow.to * words_ + word];
        generate(flow.to, word, arriving);
      }
      if (news != 0) changed.push_back(flow.to);
    }
  }
  return std::move(facts_);
}

}  // namespace lockcheck::checker
