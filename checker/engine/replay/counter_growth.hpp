// Running one thread alone, round after round, to find which counters grow, by how much, and how to reach their wraps.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>
#include <lockcheck/checker/terms/head_start.hpp>

namespace lockcheck::checker {

struct Growth {
  std::vector<Shift> shifts;
  /// The states just before each wrap, and before a round in which the thread does something new.
  std::vector<HeadStart> starts;
  std::optional<std::uint64_t> period;  ///< in rounds, if all counters were seen to come back
};

/// Tries each role, and each of its ways out of the remainder.
Growth growth_of(Subject& subject, Memory memory, const Execution::IsShared& is_shared);

/// Returns the schedule with the rounds of the head start before it, or an empty one if they cannot be found again.
Schedule after_head_start(const HeadStart& start, const Schedule& schedule, Subject& subject, Memory memory,
                          const Execution::IsShared& is_shared);

}  // namespace lockcheck::checker
