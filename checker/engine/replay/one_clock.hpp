// Whether the readings of a run can all be of one clock. The search may have given each thread its own.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

bool fits_one_clock(const Execution& execution);

}  // namespace lockcheck::checker
