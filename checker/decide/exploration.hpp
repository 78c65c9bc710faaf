// The pipeline from the user's code to a searched state space, run again until the search meets nothing new.
#pragma once

#include <lockcheck/checker/extract/extraction.hpp>
#include <lockcheck/checker/replay/replay.hpp>
#include <lockcheck/checker/search/search.hpp>
#include <memory>

namespace lockcheck::checker {

struct Plan {
  Memory memory = Memory::sc;
  bool doorway = false;
  bool liveness = false;
  bool merge_steps = false;
  bool use_symmetry = false;
  bool prune = false;  ///< skips, under c++ and in the search for cycles, states that cannot change a verdict
  bool seq_cst_in_order = false;  ///< see Rc11Options
  std::vector<int> invariants{};
  std::optional<int> cache_of{};  ///< the thread whose cache is part of the state, for cost
  /// Each is a set of findings that settle one property. Unless `liveness`, the search ends when all are settled.
  std::vector<Findings> targets{};
  std::size_t max_states = SIZE_MAX;
  Findings limited_after = 0;  ///< `max_states` applies only once all of these have been seen
};

/// The search has passed Plan::max_states.
struct TooManyStates : LimitReached {
  TooManyStates() : LimitReached("there are too many states") {}
};

/// The automata of a subject, closed over what random walks find, for those who need no search.
System automata_of(Subject& subject, Memory memory, const Budget& budget);

class Exploration {
 public:
  Exploration(Subject& subject, Plan plan, const Budget& budget, Workers& workers);

  /// Searches afresh. `after_search` sees every search, even one that a gap or a limit has cut short, for whatever
  /// it has found is real. Throws LimitReached.
  void run(const std::function<void()>& after_search);

  /// After a Departure: true if it is worth running again, because a folded chain may be to blame.
  bool stop_folding() { return extraction_ && extraction_->stop_folding(); }

  [[nodiscard]] const Search& search() const { return *search_; }
  [[nodiscard]] const System& system() const { return *system_; }
  [[nodiscard]] const Shape& shape() const { return subject_.shape(); }
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] const std::set<std::string>& doorway_ends() const { return doorway_ends_; }
  [[nodiscard]] bool has_merged_steps() const { return merged_; }
  [[nodiscard]] bool has_symmetry() const;
  /// Whether Plan::seq_cst_in_order has left out runs.
  [[nodiscard]] bool omits_reorderings() const;

  [[nodiscard]] Trace trace_of(const Schedule& schedule, const Charge& charge) const;
  /// A shortest schedule to the first sighting of any of `findings`.
  [[nodiscard]] Schedule schedule_to(Findings findings) const;

 private:
  /// False if it has learnt something, and must be called again.
  bool attempt(const std::function<void()>& after_search);
  void build();
  Findings inspect(const Word* state, Findings findings);
  [[nodiscard]] bool has_seen_enough();

  Subject& subject_;
  Plan plan_;
  const Budget& budget_;
  Workers& workers_;
  std::optional<Extraction> extraction_;
  std::optional<System> system_;
  std::unique_ptr<Machine> machine_;
  std::optional<Search> search_;
  std::set<std::string> doorway_ends_;
  bool merged_ = false;
  bool plain_is_racy_ = false;
  bool sharing_changed_ = false;
  std::optional<std::size_t> states_at_first_gap_;
};

}  // namespace lockcheck::checker
