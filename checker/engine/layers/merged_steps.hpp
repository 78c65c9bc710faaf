// Merging steps that no other thread can observe.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Lipton reduction: merges a deterministic local step, such as leaving the remainder or the critical section, with the
/// access that follows. Returns whether it merged any.
///
/// Such a step commutes with every step of every other thread, so any run can be reordered to take it just before its
/// access. No verdict changes: the thread only rests, or holds the lock, for longer, and the access cannot block, so
/// fairness still forces it. Steps that end a call or a doorway are not merged, because the bypass is counted between
/// them. Nor are steps that end a shared stack frame, or lead to an access that may find its frame gone.
bool merge_local_steps(Automaton& automaton, int thread, const Shape& shape);

}  // namespace lockcheck::checker
