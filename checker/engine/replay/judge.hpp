// Whether a replayed run shows what it is charged with, and the sentences that say so.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// The run has just ended, or gone once round its loop. `excused` are the threads that were somewhere in the loop at
/// rest or blocked. Writes the trace's closing sentences.
[[nodiscard]] Departure judge(Execution& execution, const std::vector<bool>& excused, Trace& trace);

}  // namespace lockcheck::checker
