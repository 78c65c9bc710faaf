// Runs of joins, such as the loop with which main waits for its threads.
//
// The order of the joins tells the threads apart, and so would spoil their symmetry. But no other thread can see a
// join, and a thread that has ended stays so. So all joins of a run can wait until the last is possible, and then be
// one step, in which their order no longer matters. layers/fused_joins.hpp takes that step.
#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Sets Node::later_joins. Returns whether any run is long enough.
bool mark_runs_of_joins(System& system);

/// The nodes of the run that begins at `first`, followed by the node after it.
std::vector<NodeId> run_of_joins(const Automaton& automaton, NodeId first);

}  // namespace lockcheck::checker
