#include <algorithm>
#include <lockcheck/checker/engine/axioms/happens_before.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

void join(VectorClock& into, const VectorClock& from) {
  for (int thread = 0; thread < kMostThreads; ++thread) into[thread] = std::max(into[thread], from[thread]);
}

}  // namespace

std::vector<VectorClock> happens_before(const MemoryEvents& events) {
  struct ThreadClocks {
    VectorClock current{};
    VectorClock for_acquire_fence{};
    VectorClock at_release_fence{};
  };
  std::array<ThreadClocks, kMostThreads> threads{};
  std::vector<VectorClock> clocks;
  std::vector<VectorClock> released(events.size());
  for (const MemoryEvent& event : events) {
    ThreadClocks& own = threads[event.thread];
    const std::size_t index = clocks.size();
    own.current[event.thread] = int(index) + 1;
    if (event.role == MemoryEvent::Role::fence) {
      if (acquires(event.order)) join(own.current, own.for_acquire_fence);
      if (releases(event.order)) own.at_release_fence = own.current;
    } else if (event.role == MemoryEvent::Role::access && event.order != Order::plain) {
      VectorClock carried = event.source == MemoryEvent::kNoEvent ? VectorClock{} : released[event.source];
      join(acquires(event.order) ? own.current : own.for_acquire_fence, carried);
      join(carried, releases(event.order) ? own.current : own.at_release_fence);
      if (event.written) released[index] = carried;
    }
    clocks.push_back(own.current);
  }
  return clocks;
}

std::optional<Race> first_race_in(const MemoryEvents& events) {
  const std::vector<VectorClock> clocks = happens_before(events);
  // Whatever races with an access also races with its thread's next one of the same kind, so only the last is kept.
  std::map<LocationId, std::vector<int>> touches;
  for (int index = 0; index < int(events.size()); ++index) {
    const MemoryEvent& now = events[index];
    if (now.role != MemoryEvent::Role::access && now.role != MemoryEvent::Role::section) continue;
    std::vector<int>& earlier = touches[now.location];
    const auto rival = std::find_if(earlier.rbegin(), earlier.rend(), [&](int other) {
      const MemoryEvent& before = events[other];
      return (before.written || now.written) && (before.order == Order::plain || now.order == Order::plain) &&
             clocks[index][before.thread] <= other;
    });
    if (rival != earlier.rend()) return Race{&events[*rival], &now};
    const auto kind_of = [](const MemoryEvent& event) {
      return std::tuple(event.thread, event.written.has_value(), event.order == Order::plain);
    };
    std::erase_if(earlier, [&](int other) { return kind_of(events[other]) == kind_of(now); });
    earlier.push_back(index);
  }
  return std::nullopt;
}

}  // namespace lockcheck::checker
