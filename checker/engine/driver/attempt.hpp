// An attempt is one try at an answer, as a value: what to search, how, and how far. Evidence is what comes back.
//
//   policy.hpp   picks the next attempt, from the ledger alone
//   runner.hpp   carries it out, through the stages, which know nothing of what came before or comes next
//   ledger.hpp   merges the evidence, and makes every verdict
#pragma once

#include <lockcheck/checker/engine/decide/finding.hpp>
#include <lockcheck/checker/engine/machine/registers.hpp>
#include <lockcheck/checker/engine/replay/solo.hpp>
#include <lockcheck/checker/terms/result.hpp>

namespace lockcheck::checker {

/// It covers every run of the code, and perhaps more, unless its evidence names what it has left out. So it can prove.
/// It can refute only because each schedule is replayed.
struct Covering {
  std::size_t pause_at = SIZE_MAX;  ///< states; the next attempt may go on from there
  /// It follows a search that was cut, to cover what that left out. If it fails, the verdicts stay as they were.
  bool is_proof = false;
  bool is_shortcut = false;  ///< a proof that is tried before the search has ended; see shortcut.hpp
};

/// It explores only some runs, on purpose. So it can only refute, whatever its evidence says.
struct Narrow {
  enum Goal : std::uint8_t { cycles, shortest_trace, shifted_cycles, wrap, sequential_runs, ranges };

  Goal goal = cycles;
  bool is_after_limit = false;  ///< it has a little time of its own
};

/// All that decides which states there are.
struct Setup {
  Settings bounds{};  ///< the user's, and perhaps `stores`
  bool merges_steps = false;
  bool uses_symmetry = false;
  bool prunes = false;         ///< leaves out states, and values, that cannot change a verdict
  bool extrapolates = true;    ///< see Extraction::Options
  bool folds_spins = true;     ///< if it prunes; see automata/spins.hpp
  bool plain_is_racy = false;  ///< see Rc11Options, as for the next
  bool seq_cst_in_order = false;
  bool marks_doorway = false;
  std::optional<int> cache_of{};  ///< the thread whose cache is part of the state, for cost
  Summary summary = Summary::none;
  bool counts_in_full = false;   ///< see automata/on_demand.hpp
  bool shifts_counters = false;  ///< see machine/shifted_machine.hpp
  std::optional<HeadStart> head_start{};
  bool folds_weak_memory = true;  ///< if it uses symmetry; see Machine::share_actors
  bool is_sequential = false;     ///< it keeps to the runs of `sc`, which every model has
  bool notes_arrivals = false;    ///< if it marks the doorway; see machine/arrivals.hpp
  bool has_fair_gates = false;
  Ranges ranges{};  ///< for `safe`

  bool operator==(const Setup&) const = default;
};

struct Attempt {
  std::variant<Covering, Narrow> scope;
  Setup setup{};
  std::vector<std::string> properties{};
  std::size_t max_states = SIZE_MAX;
  Findings limited_after = 0;  ///< `max_states` applies only once all of these have been seen
  std::string reason{};        ///< for the log

  [[nodiscard]] bool is_covering() const { return std::holds_alternative<Covering>(scope); }
  [[nodiscard]] bool is_proof() const { return is_covering() && std::get<Covering>(scope).is_proof; }
  /// Whether it is one of those in shortcut.hpp.
  [[nodiscard]] bool is_shortcut() const {
    return is_covering() ? std::get<Covering>(scope).is_shortcut : seeks(Narrow::sequential_runs);
  }
  /// Whether it is one of those, or of those in beyond_bounds.hpp.
  [[nodiscard]] bool is_extra() const {
    return is_proof() || is_shortcut() || seeks(Narrow::shifted_cycles) || seeks(Narrow::wrap);
  }
  [[nodiscard]] bool seeks(Narrow::Goal goal) const { return !is_covering() && std::get<Narrow>(scope).goal == goal; }
};

enum class Ending : std::uint8_t {
  exhausted,  ///< no state is left
  paused,     ///< at its size, or at a violation
  too_large,  ///< it has passed `max_states`
  too_long,   ///< a program has a loop with a large count, so it was not searched
  learnt,     ///< the code has shown a value, a local state or some sharing that the automata lacked
  racy,       ///< a plain variable races, so it needs old stores too
  departed,   ///< the code does not follow a schedule that leads to a breakdown
  unproved,   ///< a proof has come to a run that it cannot vouch for
  limit,      ///< time, memory or Ctrl-C
};

struct Evidence {
  Ending ending = Ending::exhausted;
  std::string why{};  ///< which limit, or what was learnt, or where the code departs
  std::vector<PropertyFinding> findings{};
  std::optional<Cost> cost{};
  std::vector<int> twins{};  ///< the threads whose cost is the same

  // What was left out.
  std::vector<NamedBound> cuts{};
  bool omits_reorderings = false;  ///< runs in which seq_cst accesses take effect out of turn
  Growth growth{};                 ///< of the counters, if the bound `values` has cut the search

  // What was seen.
  std::size_t states = 0;
  std::size_t transitions = 0;
  std::optional<double> fullest_share{};  ///< of the states, if there are several ranks
  int threads = 0;
  bool has_merged_steps = false;
  std::vector<std::string> reductions{};
  bool has_extrapolated = false;
  bool has_folded_spins = false;
  bool has_weak_accesses = false;
  bool uses_assembly = false;
  std::string orders_addresses{};  ///< see Shape
  std::vector<std::string> notes{};
  Ranges ranges{};  ///< if they were sought, and the search has ended
  bool shares_actors = false;
  bool may_forget = false;  ///< a rough summary is worth a try
};

}  // namespace lockcheck::checker
