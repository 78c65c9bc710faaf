// C++'s happens-before, by vector clocks, and the data races that it leaves.
#pragma once

#include <lockcheck/checker/engine/axioms/events.hpp>

namespace lockcheck::checker {

/// For each thread, one more than the index of its last event that is, or happens before, some event.
using VectorClock = std::array<int, kMostThreads>;

/// One for each event. As in C++20, only read-modify-writes continue a release sequence.
std::vector<VectorClock> happens_before(const MemoryEvents& events);

struct Race {
  const MemoryEvent* earlier;
  const MemoryEvent* later;
};

/// Returns the first event that races with an earlier one, together with the last such earlier one.
std::optional<Race> first_race_in(const MemoryEvents& events);

}  // namespace lockcheck::checker
