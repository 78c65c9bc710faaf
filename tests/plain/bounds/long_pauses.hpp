// Correct. One back-off ends only at an exact count, and the other has a length that never repeats.
// expect -D EXACT --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory sc --property mutual-exclusion: mutual-exclusion passes
#include <immintrin.h>

#include <atomic>

struct Lock {
  std::atomic<bool> held{false};
  void lock() {
    for (unsigned seed = 1; held.exchange(true);) {
#ifdef EXACT
      for (int turn = 0; turn != 1'000'000; ++turn) _mm_pause();
#else
      seed = seed * 1103515245 + 12345;
      for (unsigned left = (seed >> 16U) % 1024; left > 0; --left) _mm_pause();
#endif
    }
  }
  void unlock() { held = false; }
};
