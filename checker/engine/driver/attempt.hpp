// An attempt is one try at an answer, as a value: what to search, through which layers, and how far. Evidence is what
// comes back.
//
//   policy.hpp     picks the next attempt, from the ledger alone
//   runner.hpp     carries it out, through the stages, which know nothing of what came before or comes next
//   coverage.hpp   says, from the layers, what it is worth that the attempt found no violation
//   ledger.hpp     merges the evidence, and makes every verdict
#pragma once

#include <lockcheck/checker/engine/decide/finding.hpp>
#include <lockcheck/checker/engine/memory/registers/registers.hpp>
#include <lockcheck/checker/engine/replay/counter_growth.hpp>
#include <lockcheck/checker/terms/result.hpp>

namespace lockcheck::checker {

/// The purpose of an attempt. It steers the driver, but does not affect what the attempt can prove.
enum class Aim : std::uint8_t {
  search,          ///< the main search, which may pause and resume
  cost,            ///< measures the cost of one thread
  proof,           ///< covers what a bound has cut from the search; if it fails, the verdicts stay as they were
  shortcut,        ///< a proof that is tried before the search has ended; see shortcut.hpp
  lower_bound,     ///< searches the runs of `sc`, for the shortcut
  hunt,            ///< seeks a violation past a bound; see beyond_bounds.hpp
  look,            ///< seeks cycles among the states nearest the initial one
  last_look,       ///< a look after a limit, with a little extra time
  shortest_trace,  ///< shortens the trace of a known violation
  ranges           ///< finds the values that each register can hold, for `safe`
};

/// The settings that determine the state space.
struct Setup {
  Settings bounds{};  ///< the user's bounds, and those that the policy sets
  Layers layers{};    ///< each is used only where it applies
  bool marks_doorway = false;
  bool notes_arrivals = false;  ///< applies only with `marks_doorway`; see machine/arrivals.hpp
  bool has_fair_gates = false;
  std::optional<int> cache_of{};          ///< the thread whose cache is part of the state, for cost
  std::optional<HeadStart> head_start{};  ///< for the layer of that name
  Ranges ranges{};                        ///< for `safe`

  [[nodiscard]] bool has(Layer layer) const { return layers.has(layer); }
  [[nodiscard]] Summary summary() const { return summary_in(layers); }
  bool operator==(const Setup&) const = default;
};

struct Attempt {
  Attempt(Aim made_for, Setup set_up, std::vector<std::string> asked = {})
      : aim(made_for), setup(std::move(set_up)), properties(std::move(asked)) {}

  Aim aim;
  Setup setup;
  std::vector<std::string> properties;
  std::size_t max_states = SIZE_MAX;
  Findings limited_after = 0;          ///< `max_states` applies only once all of these have been seen
  std::size_t pause_at = SIZE_MAX;     ///< a number of states; the next attempt may resume there
  bool awaits_shortcut = false;        ///< `max_states` is the size at which the shortcut is tried
  std::size_t gives_up_at = SIZE_MAX;  ///< a number of states, for a program that is known to be undefined
  int repeats = 0;                     ///< how often it has been made before
  std::string reason;                  ///< for the log

  [[nodiscard]] bool is_look() const { return aim == Aim::look || aim == Aim::last_look; }
  [[nodiscard]] bool is_proof() const { return aim == Aim::proof || aim == Aim::shortcut; }
  /// Whether the attempt belongs to the shortcut; see shortcut.hpp.
  [[nodiscard]] bool is_of_shortcut() const { return aim == Aim::shortcut || aim == Aim::lower_bound; }
  /// Whether the attempt belongs to the shortcut, or is a hunt or a proof (beyond_bounds.hpp).
  [[nodiscard]] bool is_extra() const { return is_proof() || is_of_shortcut() || aim == Aim::hunt; }

  /// The setup's layers, plus `nearest-states` where it applies. That layer changes no state, so no setup lists it.
  [[nodiscard]] Layers layers() const {
    return is_look() || aim == Aim::shortest_trace ? setup.layers | Layers{Layer::nearest_states} : setup.layers;
  }
  /// Whether it has a layer that is sure to drop runs. Only the evidence tells whether `seq-cst-in-order` drops any.
  [[nodiscard]] bool drops_runs() const {
    return layers().meets(Layers::with_effect(Effect::drops_runs) - Layers{Layer::seq_cst_in_order});
  }
};

enum class Ending : std::uint8_t {
  unfinished,  ///< the default, which supports no verdict
  exhausted,   ///< no state is left
  paused,      ///< at `pause_at`, or at a violation
  too_large,   ///< it has passed `max_states`
  too_long,    ///< the code has a loop with a large count, so it was not searched
  learnt,      ///< the code has shown a value, a local state or some sharing that the automata lacked
  racy,        ///< a plain variable races, so it needs old stores too
  departed,    ///< the code does not follow a schedule that leads to a breakdown
  unproved,    ///< a proof has met a run that it cannot cover
  limit,       ///< time, memory or Ctrl-C
};

struct Evidence {
  Ending ending = Ending::unfinished;
  std::string why{};  ///< which limit, or what was learnt, or where the code departs
  std::vector<PropertyFinding> findings{};
  std::optional<Cost> cost{};
  std::vector<int> twins{};  ///< the threads whose cost is the same

  // What was left out.
  std::vector<NamedBound> cuts{};
  Layers fired{};   ///< those of the attempt's layers that have applied to this code
  Growth growth{};  ///< of the counters, if the bound `values` has cut the search

  // What was seen.
  std::size_t states = 0;
  std::size_t transitions = 0;
  std::optional<double> fullest_share{};  ///< of the states, if there are several ranks
  int threads = 0;
  bool has_weak_accesses = false;
  bool uses_assembly = false;
  std::string orders_addresses{};  ///< see Shape, as for the next two
  std::set<std::string> unchecked{};
  std::set<std::string> warnings{};
  Notes notes{};
  Ranges ranges{};          ///< if they were sought, and the search has ended
  bool may_forget = false;  ///< the layer `forgetting` would apply under c++
  bool may_weaken = false;  ///< the layer `weaker-model` would apply
};

}  // namespace lockcheck::checker
