// Folding a long spin, such as "try 10,000 times, then sleep", into a loop that may be left at any turn.
//
// The nodes of the chain that look alike become one, which has the edges of them all. Each run of the exact automaton
// is then a run of the folded one, with the same steps, whichever nodes were merged. So a proof carries over.
//
// The loop must also be left in the end. An edge Spin::counts if it only stands for edges that go down the order of the
// strongly connected components of the merged nodes, and it Spin::resets if it leaves those nodes. That order is
// finite, so an exact run that counts for ever also resets for ever, and a fair cycle is held to the same.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>

namespace lockcheck::checker {

struct FoldedSpins {
  Automaton automaton;
  std::vector<NodeId> image;  ///< of each exact node
};

/// Empty if there is no long chain.
std::optional<FoldedSpins> fold_spins(const Automaton& exact, const Budget& budget);

}  // namespace lockcheck::checker
