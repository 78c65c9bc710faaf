// The data race of a replayed run, in words.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// Describes the first race in the trace's summary, with both accesses and their orders. Returns false if there is
/// none.
bool describe_first_race(const Execution& execution, Trace& trace);

}  // namespace lockcheck::checker
