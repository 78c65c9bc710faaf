// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// The waiter sleeps with FUTEX_WAIT_PRIVATE, but unlock wakes with plain FUTEX_WAKE. Linux keys the two
// differently, so the wake finds nobody and the waiter sleeps for ever.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>

struct Lock {
  std::atomic<int> word{0};

  void lock() {
    while (word.exchange(1) != 0) syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 1, nullptr, nullptr, 0);
  }
  void unlock() {
    word.store(0);
    syscall(SYS_futex, &word, FUTEX_WAKE, 1, nullptr, nullptr, 0);
  }
};
