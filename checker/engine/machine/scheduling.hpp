// Which threads a declared scheduler keeps from running.
#pragma once

#include <lockcheck/checker/engine/machine/threads.hpp>

namespace lockcheck::checker {

struct HeldOff {
  ThreadSet threads = 0;
  ThreadSet but_able = 0;  ///< held off only by disabled interrupts, so fairness still owes them a step
};

HeldOff held_off_in(const Machine& machine, const Word* state, const NodesByThread& nodes);

/// Appends to each automaton the node of a crashed thread.
void add_crashed_nodes(System& system);

}  // namespace lockcheck::checker
