#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Something that a search has met and the automata lack: a value of a location, or else a thread's raw node.
struct Discovery {
  LocationId location = kNowhere;
  Value value = 0;
  int thread = 0;
  NodeId raw = kNoNode;

  auto operator<=>(const Discovery&) const = default;
};

}  // namespace lockcheck::checker
