#pragma once

#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

/// Something that a search has met and the automata lack: a value of a location, or else a thread's raw node, or
/// one row of that.
struct Discovery {
  LocationId location = kNowhere;
  Value value = 0;
  int thread = 0;
  NodeId raw = kNoNode;
  ValueId row = kNoWrite;

  auto operator<=>(const Discovery&) const = default;
};

}  // namespace lockcheck::checker
