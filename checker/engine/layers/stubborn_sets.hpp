// Partial-order reduction by stubborn sets (Valmari, 1990).
//
// In each state only the threads of one set get their moves. The set is closed under conflict: no thread outside it can
// do anything that conflicts with a member's next step, as long as the members stand still (footprints.hpp). So in any
// run, the first step by a member can be moved to the front. The set also has a *key*: a thread that must step in every
// fair run, and does more than wait. No member's move closes a loop (loops.hpp), or else all threads get their moves.
//
// Plain accesses that conflict with nothing are no scheduling points: they become part of the move before them.
//
// The choice depends on the state alone, so paths, components and sweeps all see the same graph. A thread and its store
// buffer are one member. docs/soundness.md has the argument.
#pragma once

#include <lockcheck/checker/engine/layers/footprints.hpp>
#include <memory>

namespace lockcheck::checker {

/// The loops must be marked in the machine's system.
std::unique_ptr<Machine> with_stubborn_sets(std::unique_ptr<Machine> machine, Conflicts conflicts);

}  // namespace lockcheck::checker
