// A cycle search in one process: one depth-first pass that finds the components.
#pragma once

#include <lockcheck/checker/engine/liveness/cycle_search.hpp>

namespace lockcheck::checker {

/// Implements `seek_cycles` in one process. Several workers may call it at once, for different cycle searches.
void search_components(CycleSearch& cycles, const Search& search, const Budget& budget);

/// Returns the moves of a cycle through the anchor: a fair cycle if `is_fair`, or else one with a counted arc.
std::vector<int> cycle_in_component(const CycleSearch& cycles, const PortableVertex& anchor, bool is_fair,
                                    const Search& search, const Budget& budget);

}  // namespace lockcheck::checker
