// The most counted arcs on a path through a spread graph.
//
// Stage 0 is the whole graph. Stage k is what can be reached after a counted arc from stage k - 1, so each lies within
// the one before. Either they run out, or two are equal, and then a cycle has a counted arc.
#pragma once

#include <lockcheck/checker/engine/cluster/spread_graph.hpp>

namespace lockcheck::checker {

/// Fills in what each side says of lengths. A path belongs to the side of its last counted arc.
void find_longest(SpreadGraph& graph, const VertexSet& vertices, std::array<CycleSearch::Side, 2>& sides);

}  // namespace lockcheck::checker
