#pragma once

#include <lockcheck/checker/terms/automaton.hpp>
#include <tuple>

namespace lockcheck::checker {

/// Something that a search has met and the automata lack: a thread's raw node, or one row of it.
struct Discovery {
  int thread = 0;
  NodeId raw = kNoNode;
  ValueId row = kNoWrite;
  /// Instead of those, a value that a safe register may seem to hold.
  LocationId location = kNowhere;
  Value value = 0;
  /// A state in which it was met: each thread's raw node, and then each location's value.
  std::vector<int> state{};

  bool operator<(const Discovery& other) const {
    return std::tie(thread, raw, row, location, value) <
           std::tie(other.thread, other.raw, other.row, other.location, other.value);
  }
};

}  // namespace lockcheck::checker
