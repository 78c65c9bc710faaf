// The quotient of a machine by symmetry: each state is the representative of its orbit.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// Returns the machine itself if no two of its threads are interchangeable.
/// A program needs an anchor; see anchor.hpp.
std::unique_ptr<Machine> quotient_by_symmetry(std::unique_ptr<Machine> machine, const Anchor* anchor = nullptr);

}  // namespace lockcheck::checker
