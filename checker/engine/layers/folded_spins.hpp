// Folding a long spin, such as "try 10,000 times, then sleep", into a loop that may be left at any turn.
//
// The nodes of the chain that look alike become one, which has the edges of them all. Each run of the exact automaton
// is then a run of the folded one, with the same steps, whichever nodes were merged. So a proof carries over.
//
// The folded loop must not spin for ever. An edge is Spin::counts if every exact edge behind it moves to a later
// strongly connected component of the merged nodes, and Spin::resets if it leaves those nodes. The components are
// finitely many, so an exact run that counts infinitely often also resets infinitely often. A fair cycle must meet this
// Streett pair too.
#pragma once

#include <lockcheck/checker/support/budget.hpp>
#include <lockcheck/checker/terms/automaton.hpp>
#include <optional>

namespace lockcheck::checker {

struct FoldedSpins {
  Automaton automaton;
  std::vector<NodeId> image;  ///< by exact node, its folded node
};

/// Empty if there is no long chain.
std::optional<FoldedSpins> fold_spins(const Automaton& exact, const Budget& budget);

}  // namespace lockcheck::checker
