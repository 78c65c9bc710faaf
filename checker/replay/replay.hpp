// From a schedule to a trace, by running it on the user's code.
#pragma once

#include <lockcheck/checker/replay/execution.hpp>

namespace lockcheck::checker {

/// Throws Departure, which names the step, unless the code follows the schedule and it shows what is charged.
Trace replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
             const Charge& charge);

/// As `replay`, for a trace that was saved, perhaps of other code: each step must also read as it did then.
Trace replay_saved(Subject& subject, Memory memory, const Trace& saved);

}  // namespace lockcheck::checker
