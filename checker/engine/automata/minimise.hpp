// Minimising an automaton by bisimulation. Dead locals and back-off counters vanish.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Exact: two nodes merge only if no values can ever tell them apart. Unexplored nodes merge with none.
Automaton minimise(const Automaton& automaton, const Budget& budget);

/// A partition of the nodes, as a class number for each. The nodes of a class are bisimilar up to some number of steps.
using Likeness = std::vector<int>;
/// The class of a node about which too little is known.
inline constexpr int kUnlike = -1;

/// Partitions the nodes by their labels, ignoring the targets of their edges.
Likeness likeness_of_labels(const Automaton& automaton);

/// Refines the partition by one step. A node is kUnlike if it or a successor was.
Likeness one_step_further(const Automaton& automaton, const Likeness& likeness);

}  // namespace lockcheck::checker
