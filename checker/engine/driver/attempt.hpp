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

/// What the policy makes an attempt for. This steers the driver, and has no say in what the attempt can prove.
enum class Aim : std::uint8_t {
  search,          ///< the main one, which may pause and go on
  cost,            ///< of one thread
  proof,           ///< covers what a bound has cut from the search; if it fails, the verdicts stay as they were
  shortcut,        ///< a proof that is tried before the search has ended; see shortcut.hpp
  lower_bound,     ///< the runs of `sc`, for the shortcut
  hunt,            ///< for a violation past a bound; see beyond_bounds.hpp
  look,            ///< for cycles near the start
  last_look,       ///< the same after a limit, with a little time of its own
  shortest_trace,  ///< for a violation that is known
  ranges           ///< the values that each register can hold, for `safe`
};

/// All that decides which states there are.
struct Setup {
  Settings bounds{};  ///< the user's, and perhaps `stores`
  Layers layers{};    ///< each is used only where it applies
  bool marks_doorway = false;
  bool notes_arrivals = false;  ///< if it marks the doorway; see machine/arrivals.hpp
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
  Findings limited_after = 0;       ///< `max_states` applies only once all of these have been seen
  std::size_t pause_at = SIZE_MAX;  ///< states; the next attempt may go on from there
  bool awaits_shortcut = false;     ///< `max_states` is the size at which the shortcut is tried
  std::string reason;               ///< for the log

  [[nodiscard]] bool is_look() const { return aim == Aim::look || aim == Aim::last_look; }
  [[nodiscard]] bool is_proof() const { return aim == Aim::proof || aim == Aim::shortcut; }
  /// Whether it is one of those in shortcut.hpp.
  [[nodiscard]] bool is_of_shortcut() const { return aim == Aim::shortcut || aim == Aim::lower_bound; }
  /// Whether it is one of those, or of those in beyond_bounds.hpp.
  [[nodiscard]] bool is_extra() const { return is_proof() || is_of_shortcut() || aim == Aim::hunt; }

  /// Stopping near the start changes no state, so that layer is not among the setup's.
  [[nodiscard]] Layers layers() const {
    return is_look() || aim == Aim::shortest_trace ? setup.layers | Layers{Layer::nearest_states} : setup.layers;
  }
  /// Whether it has a layer that is sure to drop runs. Only the evidence tells whether `seq-cst-in-order` drops any.
  [[nodiscard]] bool drops_runs() const {
    return layers().meets(Layers::with_effect(Effect::drops_runs) - Layers{Layer::seq_cst_in_order});
  }
};

enum class Ending : std::uint8_t {
  unfinished,  ///< nothing has said how it ended, so it shows nothing
  exhausted,   ///< no state is left
  paused,      ///< at its size, or at a violation
  too_large,   ///< it has passed `max_states`
  too_long,    ///< the code has a loop with a large count, so it was not searched
  learnt,      ///< the code has shown a value, a local state or some sharing that the automata lacked
  racy,        ///< a plain variable races, so it needs old stores too
  departed,    ///< the code does not follow a schedule that leads to a breakdown
  unproved,    ///< a proof has come to a run that it cannot vouch for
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
  std::string orders_addresses{};  ///< see Shape
  Notes notes{};
  Ranges ranges{};          ///< if they were sought, and the search has ended
  bool may_forget = false;  ///< the layer `forgetting` would apply
};

}  // namespace lockcheck::checker
