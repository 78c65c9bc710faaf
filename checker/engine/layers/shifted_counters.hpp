// Closing the cycles that a growing counter leaves open.
//
// After each step it takes whole rounds off the counters, and off the copies that the threads hold, for as long as it
// can. A run that repeats but for its counters is then a cycle. Nothing proves that the code does the same with the
// smaller values, so this only proposes schedules, and a replay decides.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/terms/head_start.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <memory>

namespace lockcheck::checker {

/// Its runs are sequentially consistent, which every model allows; `memory` is the one that its schedules are for.
std::unique_ptr<Machine> shifted_machine(const System& system, const std::vector<Shift>& shifts, Memory memory);

}  // namespace lockcheck::checker
