// Ruling out, by table look-ups, most of the states that cannot lie on a fair cycle in which a thread stays in a call.
//
// Project the system onto that thread and one location, and let the other threads write any value that they ever write
// there. A fair cycle stays within one component of this small graph, in which the thread steps or is blocked. For
// example, a waiter whose wake-up has been written is in no such component. The component also limits the location's
// values. Another thread that cannot end a call within those values must be at rest, or stalled too.
//
// The argument needs sequential consistency and no scheduler, so that a thread that can step is obliged to.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>

namespace lockcheck::checker {

class StallFilter {
 public:
  explicit StallFilter(const Machine& machine);

  /// False only if no fair cycle through this state keeps the thread within one call.
  [[nodiscard]] bool may_stall(const Word* state, int thread) const;

 private:
  struct Prospect {
    bool possible = false;
    ThreadSet confined = 0;  ///< the threads that can end no call meanwhile
  };

  struct Test {
    LocationId location;
    std::vector<Prospect> by_value;
  };

  void add_tests(int thread, LocationId location);
  [[nodiscard]] Prospect prospect_of(const Word* state, int thread, const Node& node) const;

  const Machine& machine_;
  const System& system_;
  std::vector<std::vector<std::vector<Test>>> tests_;  ///< by thread and node
};

}  // namespace lockcheck::checker
