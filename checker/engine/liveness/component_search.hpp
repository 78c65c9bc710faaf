// A cycle search in one process: one depth-first pass that finds the components.
#pragma once

#include <lockcheck/checker/engine/liveness/cycle_search.hpp>

namespace lockcheck::checker {

/// As `seek_cycles`. Several workers may each make one.
void search_components(CycleSearch& cycles, const Search& search, const Budget& budget);

/// The moves of a cycle through the anchor. A fair one serves every actor; any other takes a counted arc.
std::vector<int> cycle_in_component(const CycleSearch& cycles, const PortableVertex& anchor, bool is_fair,
                                    const Search& search, const Budget& budget);

}  // namespace lockcheck::checker
