// The most counted arcs on a path through a spread graph.
//
// Stage 0 is the whole graph. Stage k is the vertices reachable after a counted arc from stage k - 1, so each stage is
// a subset of the one before. Either some stage is empty, or two are equal, and then a cycle has a counted arc.
#pragma once

#include <lockcheck/checker/engine/cluster/spread_graph.hpp>

namespace lockcheck::checker {

/// Fills in the longest path of each side. A path belongs to the side of its last counted arc.
void find_longest(SpreadGraph& graph, const VertexSet& vertices, std::array<CycleSearch::Side, 2>& sides);

}  // namespace lockcheck::checker
