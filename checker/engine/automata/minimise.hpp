// Minimising an automaton by bisimulation. Dead locals and back-off counters vanish.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>

namespace lockcheck::checker {

/// Exact: two nodes merge only if no values can ever tell them apart. Unexplored nodes merge with none.
Automaton minimise(const Automaton& automaton, const Budget& budget);

/// For an automaton with an endless chain, such as a wait loop that counts its spins: merges the nodes that behave
/// alike as far as they are explored, which turns the chain into a loop. An edge into a class that stands for nodes
/// near the unexplored ones is Fate::folded; a run that takes no such edge is exact. Empty if there are no
/// unexplored nodes, or if the explored ones do not repeat.
std::optional<Automaton> fold_chains(const Automaton& automaton, const Budget& budget);

}  // namespace lockcheck::checker
