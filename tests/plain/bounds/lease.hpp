// Correct with one clock: thread 0 keeps a claim only if it made it within 1 ms, and thread 1 waits 2 ms for it.
// expect --memory sc --property mutual-exclusion: mutual-exclusion holds-within-bounds
// expect --memory sc --property mutual-exclusion -D HASTY: mutual-exclusion violated
#include <atomic>
#include <chrono>

struct Lock {
  using Clock = std::chrono::steady_clock;
  std::atomic<bool> claims[2] = {false, false};

  void lock(int me) {
    while (me == 0) {
      const auto start = Clock::now();
      if (claims[1]) continue;
      claims[0] = true;
      if (Clock::now() - start < std::chrono::milliseconds(1)) return;
      claims[0] = false;
    }
    claims[1] = true;
#ifndef HASTY
    for (const auto start = Clock::now(); Clock::now() - start < std::chrono::milliseconds(2);) {
    }
#endif
    while (claims[0]) {
    }
  }
  void unlock(int me) { claims[me] = false; }
};
