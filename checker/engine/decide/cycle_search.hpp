// A cycle search is one pass over a watched graph. It finds the fair cycles there, which show a hang or starvation, and
// the longest paths, which give the bypass and the cost. A state in which nobody is obliged to step counts as a cycle.
//
// One process does that by components (component_search.hpp), and several ranks by sweeps (sweeps.hpp).
#pragma once

#include <array>
#include <lockcheck/checker/engine/decide/watched_graph.hpp>
#include <optional>

namespace lockcheck::checker {

struct CycleSearch {
  /// The answers for one kind of call.
  struct Side {
    std::optional<Exhibit> stall;  ///< in a fair component
    std::uint32_t longest = 0;
    std::optional<Exhibit> longest_from;  ///< if unbounded, in a component with a counted cycle
    std::vector<int> longest_path;        ///< if bounded

    /// Longer, or as long and sooner. Both must have a `longest_from`.
    [[nodiscard]] bool outdoes(const Side& other) const {
      return longest != other.longest ? longest > other.longest : longest_from->depth < other.longest_from->depth;
    }
  };

  Watch watch;
  int thread = 0;
  std::array<Side, 2> sides{};  ///< exclusive, then shared
};

/// Fills `cycles.sides`. If a limit ends it early, what they hold is still true, but there may be more.
void seek_cycles(CycleSearch& cycles, const Search& search, const Budget& budget);

/// Calls `seek(0)` to `seek(count - 1)`: side by side, unless each needs all ranks, or is over in a moment.
void for_each_cycle_search(std::size_t count, const Search& search, const std::function<void(std::size_t)>& seek);

struct Witness {
  Schedule schedule;
  int watched = 0;
};

/// A stem, and a fair cycle in which the watched thread stalls. No cycle if nobody is obliged to step.
Witness stall_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                      const Budget& budget);

/// A run with the most counted arcs; a stem and a cycle if there is no most.
Witness longest_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                        const Budget& budget);

}  // namespace lockcheck::checker
