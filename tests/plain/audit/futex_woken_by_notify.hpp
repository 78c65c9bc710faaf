// expect --memory sc --property deadlock-freedom: says "work only with each other"
// The waiter calls futex itself, but unlock uses notify_one. libstdc++ makes no system call unless one of its own
// waiters has registered, so the waiter sleeps for ever.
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
    word.notify_one();
  }
};
