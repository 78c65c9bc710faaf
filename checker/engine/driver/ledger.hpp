// All that is known of one run: its verdicts so far, and what the policy needs to pick the next attempt.
//
// `merge` is the only function that changes it. It says `violated` only for a property or a role with a replayed trace
// of its own, and a bare `holds` only from a Coverage.
#pragma once

#include <lockcheck/checker/engine/driver/check.hpp>
#include <lockcheck/checker/engine/driver/coverage.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <set>

namespace lockcheck::checker {

/// One subject of one size, under one memory model.
struct Request {
  Sizing sizing;  ///< with `threads` set
  Memory memory = Memory::sc;
  std::vector<std::string> properties{};
  Setup setup{.layers = kUnreduced};  ///< of the first attempt
  Layers disabled{};
  bool cost = false;
  bool fail_fast = false;
  IsFailure is_failure{};  ///< for `fail_fast`; if empty, any violation is one
  std::size_t before_shortcut = threshold::kBeforeShortcut;
  std::size_t most_states = SIZE_MAX;  ///< see Options

  [[nodiscard]] bool allows(Layer layer) const { return !disabled.has(layer); }

  /// Whether an attempt at these properties must mark the doorway.
  [[nodiscard]] bool needs_doorway(const std::vector<std::string>& some) const {
    return setup.marks_doorway && std::ranges::any_of(some, specs::is_about_arrival);
  }
};

struct Ledger {
  /// An attempt, and how it ended.
  struct Entry {
    Attempt attempt;
    Ending ending;
    std::size_t states;
    Layers fired;
    bool may_forget;
    bool may_weaken;
  };

  explicit Ledger(Request asked);

  /// Whether `fail_fast` has ended the run.
  [[nodiscard]] bool has_failed_fast() const;
  /// Whether the property is violated, for every role too, so that no search can change its verdict.
  [[nodiscard]] bool is_settled(const std::string& property) const;

  Request request;
  Run run;
  std::optional<Entry> last;
  std::optional<Entry> search;          ///< the last attempt with Aim::search
  std::optional<Unreplayed> departure;  ///< why a schedule of the last attempt did not replay
  std::size_t looked_at = 0;            ///< the size of the last look for cycles in that search
  /// The safety properties that were refuted with merged steps: those that await a shorter trace, and those whose trace
  /// still comes from such a search.
  std::set<std::string> to_shorten;
  std::set<std::string> has_merged_trace;
  /// The findings that hold in the runs that keep seq_cst in order. They stay open until the other runs are searched.
  std::vector<std::pair<PropertyFinding, Coverage>> in_order_only;
  std::vector<PropertyFinding> in_sequential_runs;  ///< for the shortcut
  std::set<int> costed;                             ///< the threads whose cost is known
  bool has_reorderings = false;  ///< some search has left out the runs in which seq_cst is out of turn
  Growth growth;
  Ranges ranges;
  /// The hunts, proofs and shortcut attempts that have ended.
  std::vector<Entry> extras;
  /// By property, why a loop that seemed to break it is no counterexample.
  std::map<std::string, std::string> doubts;
};

/// Merges the evidence into the ledger. Returns the properties that are newly violated.
std::vector<std::string> merge(Ledger& ledger, const Attempt& attempt, Evidence evidence);

}  // namespace lockcheck::checker
