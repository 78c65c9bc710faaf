// expect --memory sc --property deadlock-freedom: deadlock-freedom holds
// Correct, and usable with std::lock_guard. The parameters of lock and unlock have defaults and are no thread numbers.
#include <atomic>

struct Lock {
  std::atomic<int> held{0};

  void lock(bool spin_first = true) {
    if (spin_first && !held.exchange(1)) return;
    while (held.exchange(1)) held.wait(1);
  }
  void unlock(bool wake = true) {
    held.store(0);
    if (wake) held.notify_one();
  }
};
