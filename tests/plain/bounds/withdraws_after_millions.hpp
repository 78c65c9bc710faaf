// Free of deadlock: thread 1 withdraws after 50 million spins, which is too far off to follow.
// expect --memory sc --property deadlock-freedom --bound local-states=2000: deadlock-freedom holds-within-bounds
// expect --memory sc --property deadlock-freedom --bound local-states=2000: says "withdraws_after_millions.hpp:10"
#include <atomic>

struct Lock {
  std::atomic<bool> want[2] = {false, false};
  void lock(int me) {
    want[me] = true;
    for (int spins = 0; want[1 - me];) {
      if (me == 0 || ++spins != 50'000'000) continue;
      want[1] = false;
      while (want[0]) {
      }
      want[1] = true;
      spins = 0;
    }
  }
  void unlock(int me) { want[me] = false; }
};
