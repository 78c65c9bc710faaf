// expect --memory sc --property deadlock-freedom: deadlock-freedom passes
// Correct and free of deadlock: when both threads want the lock, thread 1 withdraws after 100,000 spins and waits
// until thread 0 has been through.
#include <atomic>

struct Lock {
  std::atomic<bool> want[2] = {false, false};

  void lock(int me) {
    want[me] = true;
    for (int spins = 0; want[1 - me];) {
      if (me == 0 || ++spins < 100000) continue;
      want[1] = false;
      while (want[0]) {
      }
      want[1] = true;
      spins = 0;
    }
  }
  void unlock(int me) { want[me] = false; }
};
