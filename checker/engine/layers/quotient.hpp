// The quotient of a machine by symmetry: each state is the representative of its orbit.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// Returns the machine itself if no two of its threads are interchangeable.
/// For `is_anchored`, see anchor.hpp. It needs sequential consistency.
std::unique_ptr<Machine> quotient_by_symmetry(std::unique_ptr<Machine> machine, bool is_anchored = false);

}  // namespace lockcheck::checker
