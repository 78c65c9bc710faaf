// A cycle search across ranks. A depth-first pass cannot be shared out, so it sweeps the graph forwards many times:
// elimination.hpp for the cycles, and longest_paths.hpp for the lengths. When the leader calls one of these, the other
// ranks do too.
#pragma once

#include <lockcheck/checker/engine/liveness/cycle_search.hpp>

namespace lockcheck::checker {

/// Implements `seek_cycles` across ranks.
void sweep(CycleSearch& cycles, const Search& search, const Budget& budget);

/// Like `cycle_in_component`. It joins shortest cycles through the anchor, one for each unmet fairness condition.
std::vector<int> cycle_across_ranks(const CycleSearch& cycles, const PortableVertex& anchor, bool is_fair,
                                    const Search& search, const Budget& budget);

}  // namespace lockcheck::checker
