// From a schedule to a trace, by running it on the user's code. No verdict is `violated` without one.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

struct Replayed {
  enum Flaw : std::uint8_t {
    other,
    forbidden,   ///< the axioms of the memory model do not allow the run
    clocks,      ///< the threads' clocks cannot be one; see one_clock.hpp
    ends,        ///< the loop ends in some later iteration
    unrepeated,  ///< the loop was not shown to be endless, so the trace stands only if the search was exact
  };

  /// Set only if the code follows the schedule, the memory model allows the run, and the run shows the violation.
  std::optional<Trace> trace;
  std::string departure{};  ///< what is wrong, with the step; empty if nothing is
  Flaw flaw = other;
  std::string on_loop{};  ///< if the flaw is the loop's, as in "ends in round 9, as count changes"
};

/// Keeps the trace of a loop that was not shown to be endless only if the search was exact. Throws std::logic_error if
/// an exact search has made a run that the axioms forbid.
Replayed weighed(Replayed replayed, bool is_of_exact_search);

Replayed replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Charge& charge);

/// As `replay`, for a trace that was saved, perhaps of other code: each step must also read as it did then. A location
/// that it does not mention is shared if it is today.
Replayed replay_saved(Subject& subject, Memory memory, const Execution::IsShared& is_shared_today, const Trace& saved);

}  // namespace lockcheck::checker
