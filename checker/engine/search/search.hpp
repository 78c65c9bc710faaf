// Breadth-first search, level by level, for every memory model and any number of ranks.
//
// It stops only between levels, so where it stops does not depend on how the states are shared out. A search that is
// resumed first goes through the levels that it has saved, so that its caller sees all that it would have seen.
#pragma once

#include <lockcheck/checker/engine/search/partition.hpp>

namespace lockcheck::checker {

/// A state that shows a finding, from the first level that has one.
struct Sighting {
  State state;
  int depth = 0;
};

class Search {
 public:
  Search(const Machine& machine, const Budget& budget, Workers& workers, Inspector inspector = {},
         Placement placement = {})
      : partition_(machine, budget, workers, std::move(inspector), placement) {}

  /// Searches until no state is left or, after a level, `enough` says so; another call then goes on. Throws
  /// LimitReached, and then goes no further.
  void run(const std::function<bool()>& enough);

  [[nodiscard]] bool is_complete() const { return partition_.is_exhausted() && shown_ == levels_.size(); }
  [[nodiscard]] Findings seen() const { return seen_; }
  /// The shallowest sighting of any of `findings`, one of which must have been seen.
  [[nodiscard]] const Sighting& first(Findings findings) const;
  [[nodiscard]] const std::set<Discovery>& discoveries() const { return discoveries_; }
  /// On all ranks together.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t transitions() const { return transitions_; }
  [[nodiscard]] const Machine& machine() const { return partition_.machine(); }

  [[nodiscard]] bool is_spread() const { return partition_.cluster().is_spread(); }
  [[nodiscard]] Partition& partition() { return partition_; }
  [[nodiscard]] const Partition& partition() const { return partition_; }
  /// This rank's partition of the states.
  [[nodiscard]] const StateSet& states() const { return partition_.states(); }
  /// Where a successor is, if it belongs to this rank. StateSet::kAbsent only while the search is not complete.
  [[nodiscard]] std::size_t slot_of(const Word* successor, Word key) const {
    const std::size_t slot = states().find(successor, key);
    if (slot == StateSet::kAbsent && is_complete()) throw std::logic_error("a successor is missing from the state set");
    return slot;
  }

  /// The levels that are fully expanded.
  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  /// Saves the states that those levels have found, except for the first `skipped` levels. Throws InputError.
  [[nodiscard]] std::vector<StateFile> save(const std::string& stem, std::size_t skipped) const;
  /// Loads saved levels. Call it before `run`. Throws InputError and LimitReached.
  void resume(const std::vector<Level>& levels, const std::string& folder, const std::vector<StateFile>& files);

 private:
  void within_limits(const std::function<void()>& work);
  void show(const Level& level);

  Partition partition_;
  std::vector<Level> levels_;
  std::size_t shown_ = 0;  ///< how many levels the members below account for
  std::optional<std::string> limit_;
  std::size_t size_ = 1;
  std::size_t transitions_ = 0;
  Findings seen_ = 0;
  std::array<std::optional<Sighting>, kWordBits> sightings_;
  std::set<Discovery> discoveries_;
};

}  // namespace lockcheck::checker
