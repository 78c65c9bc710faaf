// The arcs of a search, worked out once by all workers.
//
// Cycle searches visit each state many times: once for each question, and under symmetry once for each number that the
// watched thread may have. Where a step costs more than a look-up, it pays to store the arcs, at 12 bytes each.
#pragma once

#include <lockcheck/checker/engine/liveness/stall_filter.hpp>
#include <lockcheck/checker/engine/search/search.hpp>

namespace lockcheck::checker {

/// All that a cycle search asks of one thread in one state.
struct ThreadLabel {
  Phase phase : 3;
  bool shared : 1;
  bool waiting : 1;
  bool may_stall : 1;  ///< see StallFilter
  std::uint8_t section;

  static ThreadLabel of(const Node& node) {
    ThreadLabel label{};
    label.phase = node.standing.phase;
    label.shared = node.standing.shared;
    label.section = node.standing.section;
    label.waiting = node.waiting;
    return label;
  }
};

class ArcTable {
 public:
  /// The target of an arc to a state that the search has not reached yet.
  static constexpr std::uint32_t kUnreached = UINT32_MAX;

  struct Entry {
    std::uint32_t target;  ///< a slot of the state set
    std::uint32_t label;
    std::uint32_t renaming;
  };

  struct Legend {
    std::vector<Move> labels;  ///< moves without their renaming; of the turn, only the thread is kept
    std::vector<Permutation> renamings;
  };

  /// The moves from one state, in the machine's order.
  struct Row {
    std::span<const Entry> entries;
    const Legend& legend;
    const Actors& obliged;
  };

  /// Whether the table would take at most half the free memory, estimated from the search's count of transitions.
  static bool is_affordable(const Search& search, const Budget& budget);

  /// `filter` may be null. Throws LimitReached.
  ArcTable(const Search& search, const StallFilter* filter, const Budget& budget, Workers& workers);

  [[nodiscard]] Row row(std::size_t slot) const {
    const Block& block = blocks_[slot / kBlockSlots];
    const Entry* const head = &block.entries[starts_[slot]];
    return {{head + 1, head->target}, *block.legend, block.legend->labels[head->label].actors};
  }
  void prefetch(std::size_t slot) const {
    __builtin_prefetch(thread_labels(slot));
    __builtin_prefetch(&starts_[slot]);
  }
  void prefetch_row(std::size_t slot) const {
    const Entry* const head = &blocks_[slot / kBlockSlots].entries[starts_[slot]];
    __builtin_prefetch(head);
    __builtin_prefetch(reinterpret_cast<const char*>(head) + 64);
  }
  /// By thread.
  [[nodiscard]] const ThreadLabel* thread_labels(std::size_t slot) const { return &thread_labels_[slot * threads_]; }

 private:
  static constexpr std::size_t kBlockSlots = 1024;

  class Labeller;

  /// Each row begins with a header entry. Its target is the row's length, and its label has the actors that are obliged
  /// to step.
  struct Block {
    std::vector<Entry> entries;
    const Legend* legend = nullptr;
  };

  void fill(std::size_t block, const Search& search, const StallFilter* filter, Labeller& labeller);

  std::size_t threads_;
  std::vector<Legend> legends_;  ///< by worker
  std::vector<Block> blocks_;
  std::vector<std::uint32_t> starts_;  ///< by slot, within its block
  std::vector<ThreadLabel> thread_labels_;
};

}  // namespace lockcheck::checker
