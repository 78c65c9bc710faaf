// Making a cycle search, and the schedules that show what it has found. One process searches by components
// (liveness/component_search.hpp), and several ranks by sweeps (cluster/sweeps.hpp).
#pragma once

#include <lockcheck/checker/engine/liveness/cycle_search.hpp>

namespace lockcheck::checker {

/// Fills `cycles.sides`. If a limit ends it early, the results are true but may be incomplete.
void seek_cycles(CycleSearch& cycles, const Search& search, const Budget& budget);

/// Calls `seek(0)` to `seek(count - 1)`, in parallel unless the search is small or is spread over ranks.
void for_each_cycle_search(std::size_t count, const Search& search, const std::function<void(std::size_t)>& seek);

struct Witness {
  Schedule schedule;
  int watched = 0;
};

/// A stem, and a fair cycle in which the watched thread stalls. No cycle if nobody is obliged to step.
Witness stall_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                      const Budget& budget);

/// Returns a run with the most counted arcs, or a lasso if their number is unbounded.
Witness longest_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                        const Budget& budget);

}  // namespace lockcheck::checker
