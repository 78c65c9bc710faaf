// Who waits for what at the end of a replayed run.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// Adds to the trace's details a sentence for each of the `stuck` threads, then any cycle of the wait-for graph. A wake
/// that was lost gets a sentence too, and a note on its step.
void explain_waits(Execution& execution, const std::vector<int>& stuck, Trace& trace);

}  // namespace lockcheck::checker
