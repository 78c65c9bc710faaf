// Checking that a replayed run violates the property as claimed, and wording the conclusion.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// What is true of each thread at some point of a loop.
struct Excuses {
  std::vector<bool> is_excused;  ///< it is at rest or blocked
  std::vector<bool> has_open_gate;
};

/// Judges a run that has just ended, or has completed one iteration of its loop. `excused` marks the threads that were
/// at rest or blocked somewhere in the loop. Writes the trace's closing sentences.
[[nodiscard]] Departure judge(Execution& execution, const Excuses& excused, Trace& trace);

}  // namespace lockcheck::checker
