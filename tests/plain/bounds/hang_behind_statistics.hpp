// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// Broken: both threads can raise their flags and then wait for each other. The count of spins affects nothing.
#include <atomic>

struct Lock {
  std::atomic<bool> want[2] = {false, false};
  std::atomic<unsigned long> spins{0};

  void lock(int me) {
    want[me] = true;
    while (want[1 - me]) spins.fetch_add(1);
  }
  void unlock(int me) { want[me] = false; }
};
