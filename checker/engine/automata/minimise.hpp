// Minimising an automaton by bisimulation. Dead locals and back-off counters vanish.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Exact: two nodes merge only if no values can ever tell them apart. Unexplored nodes merge with none.
Automaton minimise(const Automaton& automaton, const Budget& budget);

/// A number for each node. Nodes with the same one look alike for some number of steps.
using Likeness = std::vector<int>;
/// Of a node about which too little is known.
inline constexpr int kUnlike = -1;

/// By all that a node shows of itself, short of where its edges lead.
Likeness likeness_of_labels(const Automaton& automaton);

/// Looks one step further. A node is kUnlike if it or a successor was.
Likeness one_step_further(const Automaton& automaton, const Likeness& likeness);

}  // namespace lockcheck::checker
