// From a schedule to a trace, by running it on the user's code. No verdict is `violated` without one.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// There is a trace only if the code follows the schedule, and it shows what is charged.
struct Replayed {
  std::optional<Trace> trace;
  std::string departure{};  ///< otherwise why not, with the step
};

Replayed replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Charge& charge);

/// As `replay`, for a trace that was saved, perhaps of other code: each step must also read as it did then. A location
/// that it does not mention is shared if it is today.
Replayed replay_saved(Subject& subject, Memory memory, const Execution::IsShared& is_shared_today, const Trace& saved);

}  // namespace lockcheck::checker
