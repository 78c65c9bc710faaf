// Chains of local states with no end in reach, such as that of a wait loop which counts its turns for ever.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>

namespace lockcheck::checker {

/// Assumes that each chain goes on as it has so far: a node near the unexplored ones is replaced by an earlier one that
/// looks alike. That one is marked Node::is_assumed, so a search that comes to it proves nothing. Empty if there are no
/// unexplored nodes, or if the explored ones do not repeat.
std::optional<Automaton> extrapolate_chains(const Automaton& automaton, const Budget& budget);

/// Ends each chain with a cut.
Automaton cut_chains(Automaton automaton);

}  // namespace lockcheck::checker
