// Ruling out, by table look-ups, most of the states that cannot lie on a fair cycle in which a thread stays in a call.
//
// Look at just that thread and one location, and let the other threads write to it whatever they ever write. In a
// fair cycle the pair stays within one component of that small graph, and there the thread steps or is blocked. A
// waiter whose wake-up has been written, for one, is in no such component. The component also confines the location
// to some values; a thread that cannot end a call without writing another one must then rest, or be stalled itself.
//
// It holds under sequential consistency with no scheduler, where a thread that can step is obliged to.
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
