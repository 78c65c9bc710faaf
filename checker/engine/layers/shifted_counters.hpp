// Closing the cycles that a growing counter leaves open.
//
// After each step, the machine subtracts as many whole rounds as it can from the counters, and from the threads' copies
// of them. A run that repeats except for its counters then becomes a cycle. The code may behave differently on the
// smaller values, so this only proposes schedules, and a replay decides.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/terms/head_start.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <memory>

namespace lockcheck::checker {

/// Its runs are sequentially consistent, which every model allows.
std::unique_ptr<Machine> shifted_machine(const System& system, const std::vector<Shift>& shifts);

}  // namespace lockcheck::checker
