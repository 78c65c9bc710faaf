// Back-off by a clock, by the time-stamp counter and by random numbers of two kinds.
// expect --memory sc: mutual-exclusion holds-within-bounds
// expect --memory sc: deadlock-freedom holds-within-bounds
// expect --memory sc: starvation-freedom violated
#include <x86intrin.h>

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <random>
#include <thread>

struct Lock {
  std::atomic_flag held;

  void lock() {
    std::minstd_rand random(std::hash<std::thread::id>{}(std::this_thread::get_id()));
    const std::chrono::microseconds delay(1 + random() % 8);
    while (held.test_and_set()) {
      const auto until = std::chrono::steady_clock::now() + delay;
      while (std::chrono::steady_clock::now() < until) _mm_pause();
      std::this_thread::sleep_for(std::chrono::microseconds(std::rand() % 2));
    }
  }
  void unlock() {
    held.clear();
    for (const auto start = __rdtsc(); __rdtsc() - start < 100;) {
    }
  }
};
