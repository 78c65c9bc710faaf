// From a schedule to a trace, by running it on the user's code. No verdict is `violated` without one.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

struct Replayed {
  enum Flaw : std::uint8_t {
    other,
    forbidden,   ///< the axioms of the memory model do not allow the run
    clocks,      ///< the threads' clocks cannot be one; see one_clock.hpp
    ends,        ///< the loop does, in some later iteration
    unrepeated,  ///< the loop was not shown to go on for ever. The trace is then good only if the search has shown
                 ///< that.
  };

  /// Only if the code follows the schedule, the memory model allows that, and it shows what is charged.
  std::optional<Trace> trace;
  std::string departure{};  ///< what is wrong, with the step; empty if nothing is
  Flaw flaw = other;
  std::string on_loop{};  ///< if the flaw is the loop's, as in "ends in round 9, as count changes"
};

/// What a replay is worth if the search has explored only runs of the code, and what if it may have added some. Throws
/// std::logic_error if such a search has made a run that the axioms forbid.
Replayed weighed(Replayed replayed, bool is_of_exact_search);

Replayed replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Charge& charge);

/// As `replay`, for a trace that was saved, perhaps of other code: each step must also read as it did then. A location
/// that it does not mention is shared if it is today.
Replayed replay_saved(Subject& subject, Memory memory, const Execution::IsShared& is_shared_today, const Trace& saved);

}  // namespace lockcheck::checker
