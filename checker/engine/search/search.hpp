// Breadth-first search, level by level, for every memory model.
//
// Each batch of a level goes through two phases. First the workers expand their parts of it and sort the successors
// by shard; then each takes its own shards and inserts what all have sent there, in the senders' order. So the set,
// down to the slot of each state, is the same for any number of workers.
#pragma once

#include <array>
#include <functional>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/engine/search/state_set.hpp>
#include <optional>
#include <set>

namespace lockcheck::checker {

/// The first state, in the order of the search, to show some finding.
struct Sighting {
  State state;
  int depth = 0;
};

class Search {
 public:
  /// Adds findings of its own to a state's. Called on the caller's thread only.
  using Inspector = std::function<Findings(const Word* state, Findings findings)>;

  Search(const Machine& machine, const Budget& budget, Workers& workers, Inspector inspector = {});

  /// Searches until no state is left or, after a batch, `enough` says so; another call then goes on. Throws
  /// LimitReached.
  void run(const std::function<bool()>& enough);

  [[nodiscard]] bool is_complete() const { return frontier_.empty(); }
  [[nodiscard]] Findings seen() const { return seen_; }
  /// The shallowest sighting of any of `findings`, one of which must have been seen.
  [[nodiscard]] const Sighting& first(Findings findings) const;
  [[nodiscard]] const std::set<Discovery>& discoveries() const { return discoveries_; }
  [[nodiscard]] std::size_t transitions() const { return transitions_; }
  [[nodiscard]] const StateSet& states() const { return set_; }
  [[nodiscard]] const Machine& machine() const { return machine_; }

  /// Where a successor of one of its states is. StateSet::kAbsent only while the search is not complete.
  [[nodiscard]] std::size_t slot_of(const Word* successor, Word key) const {
    const std::size_t slot = set_.find(successor, key);
    if (slot == StateSet::kAbsent && is_complete()) throw std::logic_error("a successor is missing from the state set");
    return slot;
  }
  [[nodiscard]] Sighting sighting_at(std::size_t slot) const;
  /// A shortest path from the initial state, as each state's index among the moves from the one before.
  [[nodiscard]] std::vector<int> path_to(const Sighting& goal) const;

 private:
  struct alignas(64) Lane {
    std::array<std::vector<Word>, StateSet::kShards> outboxes;
    std::vector<Word> successors;
    std::vector<Word> fresh;
    std::size_t transitions = 0;
  };

  void process(std::span<const Word> batch);
  void open_level();
  void expand(std::span<const Word> states, Findings* findings, Lane& lane) const;
  void record(std::span<const Word> batch);
  [[nodiscard]] std::vector<std::vector<Word>> levels_below(int depth) const;

  const Machine& machine_;
  const Budget& budget_;
  Workers& workers_;
  Inspector inspector_;
  std::size_t words_;
  StateSet set_;
  std::vector<Lane> lanes_;  ///< by worker
  std::vector<Word> frontier_;
  std::size_t done_ = 0;  ///< how many of its words are expanded
  std::vector<Word> next_;
  std::vector<Findings> findings_;  ///< by state of the batch
  int depth_ = 0;
  std::vector<std::size_t> level_sizes_;
  std::vector<std::vector<Word>> deep_levels_;  ///< from StateSet::kDeep on, where the set cannot tell them apart
  std::size_t transitions_ = 0;
  Findings seen_ = 0;
  std::array<std::optional<Sighting>, kWordBits> sightings_;
  std::set<Discovery> discoveries_;
};

}  // namespace lockcheck::checker
