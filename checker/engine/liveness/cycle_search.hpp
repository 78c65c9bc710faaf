// A cycle search is one pass over a watched graph. It finds the fair cycles there, which show a hang or starvation, and
// the longest paths, which give the bypass and the cost. A state in which nobody is obliged to step counts as a cycle.
#pragma once

#include <array>
#include <lockcheck/checker/engine/liveness/watched_graph.hpp>
#include <optional>

namespace lockcheck::checker {

struct CycleSearch {
  /// The answers for one kind of call.
  struct Side {
    std::optional<PortableVertex> stall;  ///< a vertex of a fair component
    std::uint32_t longest = 0;
    std::optional<PortableVertex> longest_from;  ///< the path's start; if unbounded, it lies on a counted cycle
    std::vector<int> longest_path;               ///< if bounded

    /// Whether this path is longer, or as long and nearer the initial state. Both must have a `longest_from`.
    [[nodiscard]] bool outdoes(const Side& other) const {
      return longest != other.longest ? longest > other.longest : longest_from->depth < other.longest_from->depth;
    }
  };

  Watch watch;
  int thread = 0;
  std::array<Side, 2> sides{};  ///< exclusive, then shared
};

}  // namespace lockcheck::checker
