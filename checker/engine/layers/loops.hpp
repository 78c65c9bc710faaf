// The cycle proviso of stubborn sets. A reduced search must not put a thread off for ever, so every cycle needs a state
// in which all threads get their moves. Each cycle of states contains a cycle of some automaton, so it is enough to
// mark an edge of each of those as *closing* a loop, and to expand fully wherever such an edge is taken.
//
// An edge that only returns to its own node *waits*. It closes no loop, because a stubborn set always has a thread that
// does more than wait.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Sets Edge::looping. The marks depend only on the shape of each automaton, so twin threads get the same.
void mark_loops(System& system);

}  // namespace lockcheck::checker
