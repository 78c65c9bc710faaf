// Who waits for what at the end of a replayed run.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// A sentence for each of the `stuck` threads, then any cycle of the wait-for graph and any lost wake-up.
std::vector<std::string> explain_waits(Execution& execution, const std::vector<int>& stuck);

}  // namespace lockcheck::checker
