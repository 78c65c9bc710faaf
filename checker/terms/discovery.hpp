#pragma once

#include <lockcheck/checker/terms/automaton.hpp>
#include <tuple>

namespace lockcheck::checker {

/// Something that a search has met and the automata lack: a value of a location, a thread's raw node, or one row of a
/// node.
struct Discovery {
  LocationId location = kNowhere;
  Value value = 0;
  int thread = 0;
  NodeId raw = kNoNode;
  ValueId row = kNoWrite;
  /// In a sparse system, a state in which it was met: each thread's raw node, and then each location's value.
  std::vector<int> state{};

  bool operator<(const Discovery& other) const {
    return std::tie(location, value, thread, raw, row) <
           std::tie(other.location, other.value, other.thread, other.raw, other.row);
  }
};

}  // namespace lockcheck::checker
