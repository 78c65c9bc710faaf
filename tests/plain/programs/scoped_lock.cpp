// std::scoped_lock takes its mutexes in any order. That it may back off hides no real deadlock.
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect: says "assumed: std::lock and std::scoped_lock do not back off for ever"
// expect -D FORGETS --memory sc: deadlock-freedom violated
// expect -D SAME --memory sc: deadlock-freedom violated
// expect -D BY_HAND --memory sc: says "livelock"
#include <cassert>
#include <mutex>
#include <thread>

std::mutex left, right;
int moves;

void move(std::mutex& from, std::mutex& to) {
#if defined(FORGETS)
  std::lock(from, to);
  ++moves;
  from.unlock();
#elif defined(BY_HAND)
  for (from.lock(); !to.try_lock(); from.lock()) from.unlock();
  ++moves;
  from.unlock();
  to.unlock();
#else
  const std::scoped_lock both(from, to);
  ++moves;
#endif
}

int main() {
  std::thread other([] { move(right, left); });
#ifdef SAME
  move(left, left);
#endif
  move(left, right);
  other.join();
  assert(moves == 2);
}
