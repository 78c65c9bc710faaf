// Partial-order reduction runs the steps that commute first, whether or not a fault needs them. Slicing takes them out
// of its trace again.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// The turns on which the end of a finite trace depends. The result is only a proposal, and must be replayed.
Schedule sliced(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Trace& trace);

}  // namespace lockcheck::checker
