// Correct: spins 10,000 times with weak orders, and then sleeps.
// expect --memory c++: mutual-exclusion holds
// expect --memory c++: deadlock-freedom holds
// expect --memory c++: data-race-freedom holds
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>

class Lock {
 public:
  void lock() {
    for (int spins = 0; spins < 10'000; ++spins) {
      int free = 0;
      if (word_.load(std::memory_order_relaxed) == 0 && word_.compare_exchange_weak(free, 1, std::memory_order_acquire))
        return;
    }
    while (word_.exchange(2, std::memory_order_acquire) != 0)
      syscall(SYS_futex, &word_, FUTEX_WAIT_PRIVATE, 2, nullptr);
  }
  void unlock() {
    if (word_.exchange(0, std::memory_order_release) == 2) syscall(SYS_futex, &word_, FUTEX_WAKE_PRIVATE, 1);
  }

 private:
  std::atomic<int> word_{0};
};
