// expect --memory c++ --property deadlock-freedom: deadlock-freedom violated
// The waiter counts itself with a relaxed add and then waits. Nothing orders the add before wait's load, so unlock
// may read a count of zero and skip the notify while the waiter still reads 1 and blocks for ever.
#include <atomic>

struct Lock {
  std::atomic<int> held{0};
  std::atomic<int> waiters{0};

  void lock() {
    while (held.exchange(1) != 0) {
      waiters.fetch_add(1, std::memory_order_relaxed);
      held.wait(1, std::memory_order_relaxed);
      waiters.fetch_sub(1, std::memory_order_relaxed);
    }
  }
  void unlock() {
    held.store(0);
    if (waiters.load() != 0) held.notify_one();
  }
};
