// Steps after which no other thread needs a turn. A program has many: each use of a captured variable loads a pointer
// that never changes.
//
// A step is quiet if it touches nothing shared, or is a plain load that only ever finds one value, or begins or joins a
// thread. In any run it can be put off until just before its thread's next step, and does the same there. So the
// machine lets the thread go straight on. That a load finds no other value is not assumed: its other rows are missing,
// so a search that needs one starts again.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Sets Node::keeps_turn on the quiet nodes of a sparse automaton. Returns whether there are any.
bool mark_quiet_steps(Automaton& automaton, const Shape& shape);

}  // namespace lockcheck::checker
