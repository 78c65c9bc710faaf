// Merging steps that no other thread can observe.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Makes one step of a local step with no choice in it, such as leaving the remainder or the critical section, and the
/// access that follows. True if there was any.
///
/// Such a step commutes with every step of every other thread, so any run can be reordered to take it just before
/// its access. That changes no verdict: the thread then rests, or holds the lock, for longer, which it may; and the
/// access cannot block, so fairness forces it just as it did. Steps that end a call or a doorway are left alone,
/// because bypass counts from and to them. So are those that end a shared stack frame, or lead to an access that may
/// find its frame gone.
bool merge_local_steps(Automaton& automaton, int thread, const Shape& shape, const Budget& budget);

}  // namespace lockcheck::checker
