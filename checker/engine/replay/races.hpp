// The data race of a replayed run, in words.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// Sums the first race up in the trace, naming both accesses and their orders. False if there is none.
bool describe_first_race(const Execution& execution, Trace& trace);

}  // namespace lockcheck::checker
