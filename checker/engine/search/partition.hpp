// One rank's partition of a breadth-first search: the states that hash to it. A process alone has them all.
//
// Each batch of a level goes through three phases. The workers expand their parts of it, and sort the successors by
// shard, or by rank if they belong to another. The ranks swap those. Then each worker takes its own shards and inserts
// what all have sent there, in the senders' order. So the set, down to the slot of each state, is the same for any
// number of workers. No rank begins a batch before all have ended the last, so none can flood another.
#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <lockcheck/checker/engine/search/discoveries.hpp>
#include <lockcheck/checker/engine/search/state_set.hpp>
#include <lockcheck/checker/support/cluster.hpp>
#include <lockcheck/checker/support/digest.hpp>
#include <optional>

namespace lockcheck::checker {

/// What came of expanding one level, on all ranks together.
struct Level {
  std::size_t fresh = 0;  ///< the number of states in the next level
  std::size_t transitions = 0;
  std::vector<std::pair<Findings, State>> sightings{};  ///< among them is the first state with each new finding
  std::vector<State> discovering{};                     ///< see LevelDiscoveries
};

/// Some levels of one rank's partition.
struct StateFile {
  std::string name;
  Digest digest{};
};

/// Findings that need the user's code, which only the leader has.
struct Inspector {
  enum Scope : std::uint8_t { nothing, final_states, all_states };

  Scope scope = nothing;
  std::function<Findings(const Word* state, Findings findings)> judge{};  ///< called on the leader's own thread
};

/// Where a search runs.
struct Placement {
  Cluster* cluster = nullptr;  ///< null for this process alone
  int number = 0;              ///< 1 for a look beside a paused search
};

inline void move_to_end(std::vector<Word>& from, std::vector<Word>& to) {
  to.insert(to.end(), from.begin(), from.end());
  from.clear();
}

class Partition {
 public:
  Partition(const Machine& machine, const Budget& budget, Workers& workers, Inspector inspector, Placement placement);

  [[nodiscard]] const Machine& machine() const { return machine_; }
  [[nodiscard]] const StateSet& states() const { return set_; }
  [[nodiscard]] Workers& workers() const { return workers_; }
  [[nodiscard]] Cluster& cluster() const { return cluster_; }
  [[nodiscard]] int number() const { return number_; }
  /// Whether no rank has a state left to expand.
  [[nodiscard]] bool is_exhausted() const { return is_exhausted_; }
  /// The largest partition's share of the states, before the last batch.
  [[nodiscard]] double fullest_share() const;

  [[nodiscard]] std::size_t owner_of(Word key) const {
    constexpr Word kRemix = 0xBF58476D1CE4E5B9ULL;  // the key's own top bits pick the shard and the slot
    return ((key * kRemix) >> 32U) * ranks_ >> 32U;
  }

  /// A batch is split among all ranks, so with many it is this many times as large, if memory allows.
  [[nodiscard]] std::size_t batch_factor() const { return std::max<std::size_t>(ranks_ / 8, 1); }
  [[nodiscard]] std::size_t batch_words() const;

  // When the leader calls one of these, the other ranks do too.

  /// Throws LimitReached. Then `report` says what the level has shown so far, and it cannot be expanded again.
  Level expand();
  Level report();
  /// A shortest path from the initial state, as each state's index among the moves from the one before.
  [[nodiscard]] std::vector<int> path_to(const State& goal) const;
  /// Writes the levels from `first` on, which must have these sizes, to one file for each rank. Throws InputError.
  [[nodiscard]] std::vector<StateFile> save(const std::string& stem, int first,
                                            const std::vector<std::size_t>& sizes) const;
  /// Takes in all levels after the initial state, which must have these sizes. Throws InputError and LimitReached.
  void load(const std::string& folder, const std::vector<StateFile>& files, const std::vector<std::size_t>& sizes);

 private:
  /// One worker's buffers. In an outbox, each state has its key in place of its first word.
  struct alignas(64) Lane {
    std::vector<std::vector<Word>> outboxes;  ///< one for each shard, then one for each rank
    std::vector<Word> successors;
    std::vector<Word> fresh;
    std::size_t transitions = 0;
  };

  [[nodiscard]] std::span<Lane> team_for(std::size_t states);
  void together(std::span<Lane> team, const std::function<void(std::size_t)>& job);
  /// Returns whether any rank has more of this level.
  bool process(std::span<const Word> batch, bool has_more);
  void expand_part(std::span<const Word> states, Findings* findings, Lane& lane) const;
  void post(std::span<const Word> states, Lane& lane) const;
  bool swap_with_other_ranks(std::span<Lane> team, bool has_more);
  void insert(std::span<Lane> team, int depth);
  void inspect(std::span<const Word> batch);
  void record(const Word* state, Findings found);
  void open_level();
  void release_buffers();
  [[nodiscard]] std::string progress() const;

  [[nodiscard]] std::optional<int> depth_of(const State& state) const;
  [[nodiscard]] std::vector<std::vector<Word>> levels_below(int depth) const;

  [[nodiscard]] StateFile write_levels(const std::filesystem::path& file, int first,
                                       std::vector<std::size_t>& counts) const;
  [[nodiscard]] std::vector<std::vector<Word>> shared_out(std::span<const Word> chunk) const;
  void take_in(std::span<const Word> chunk, int last_depth);
  void require_sizes(const std::vector<std::size_t>& own, const std::vector<std::size_t>& wanted) const;

  const Machine& machine_;
  const Budget& budget_;
  Workers& workers_;
  Inspector inspector_;
  Cluster alone_;
  Cluster& cluster_;
  int number_;
  std::size_t ranks_;
  std::size_t words_;
  StateSet set_;
  std::vector<Lane> lanes_;  ///< by worker
  std::vector<Word> frontier_;
  std::vector<Word> next_;
  std::vector<Findings> findings_;  ///< by state of the batch
  int depth_ = 0;
  bool is_exhausted_ = false;
  std::vector<std::size_t> level_sizes_;
  std::vector<std::vector<Word>> deep_levels_;  ///< from StateSet::kDeep on, where the set cannot tell them apart
  Findings seen_ = 0;
  Level level_;  ///< this rank's part of the one that is being expanded
  LevelDiscoveries discoveries_;
  std::vector<std::size_t> sizes_;  ///< of the partitions, if there are several
  Budget::Clock::time_point start_ = Budget::Clock::now();
  std::size_t loaded_ = 0;  ///< the states from a checkpoint, which the reported rate leaves out
};

}  // namespace lockcheck::checker
