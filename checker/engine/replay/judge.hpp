// Whether a replayed run shows what it is charged with, and the sentences that say so.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// What is true of each thread at some point of a loop.
struct Excuses {
  std::vector<bool> is_excused;  ///< it is at rest or blocked
  std::vector<bool> has_open_gate;
};

/// The run has just ended, or gone once round its loop. `excused` are the threads that were somewhere in the loop at
/// rest or blocked. Writes the trace's closing sentences.
[[nodiscard]] Departure judge(Execution& execution, const Excuses& excused, Trace& trace);

}  // namespace lockcheck::checker
