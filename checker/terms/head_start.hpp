// Counters that grow from round to round, and searches that begin after many rounds.
#pragma once

#include <lockcheck/checker/terms/action.hpp>
#include <map>
#include <string>

namespace lockcheck::checker {

/// What one round adds to each location that it changes.
using Shift = std::map<LocationId, Value>;

/// The state after one thread has run many rounds alone. Its locals are assumed to be dead; the replay checks that.
struct HeadStart {
  int thread = 0;
  int way = 0;  ///< its alternative in the remainder
  std::uint64_t rounds = 0;
  std::map<std::string, Value> values{};  ///< of the locations that differ from the initial state

  bool operator==(const HeadStart&) const = default;
};

}  // namespace lockcheck::checker
