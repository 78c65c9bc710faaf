// Taking a run of joins as one step; see machine/joins.hpp.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// The runs must be marked in the machine's system.
std::unique_ptr<Machine> with_fused_joins(std::unique_ptr<Machine> machine);

}  // namespace lockcheck::checker
