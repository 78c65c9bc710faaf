// Free of deadlock: thread 1 steps back after a million tries, which it does not count one by one.
// expect -D NESTED --memory sc --property deadlock-freedom --bound local-states=2000: deadlock-freedom passes
// expect --memory sc --property deadlock-freedom --bound local-states=2000: deadlock-freedom passes
#include <atomic>

struct Lock {
  std::atomic<bool> want[2] = {false, false};

  bool outwaits_other() {
#ifdef NESTED
    for (int outer = 0; outer < 1000; ++outer) {
      for (int inner = 0; inner < 1000; ++inner) {
        if (!want[0]) return true;
      }
    }
#else
    for (double seconds = 0; seconds < 1; seconds += 1e-6) {
      if (!want[0]) return true;
    }
#endif
    return false;
  }

  void lock(int me) {
    for (want[me] = true; me == 0 ? want[1].load() : !outwaits_other(); want[me] = true) {
      if (me == 0) continue;
      for (want[1] = false; want[0];) {
      }
    }
  }
  void unlock(int me) { want[me] = false; }
};
