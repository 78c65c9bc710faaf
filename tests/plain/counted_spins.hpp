// want-flags, with a spin count that unrolls its wait into an endless chain.
// expect: deadlock-freedom violated
// expect: mutual-exclusion holds-within-bounds
// expect: says "local-states"
#include <immintrin.h>

#include <atomic>
#include <thread>

struct Lock {
  std::atomic<bool> want[2] = {};

  void lock(int id) {
    want[id] = true;
    for (int spins = 0; want[1 - id]; ++spins) spins % 64 == 63 ? std::this_thread::yield() : _mm_pause();
  }
  void unlock(int id) { want[id] = false; }
};
