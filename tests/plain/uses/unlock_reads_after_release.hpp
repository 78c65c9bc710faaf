// A futex mutex with a waiter count; with BROKEN unlock reads the count after the releasing store, when the mutex may
// be freed.
// expect -DBROKEN --memory sc --use free: assertions violated
// expect --memory sc --use free: assertions holds
// expect -DBROKEN --memory sc: assertions holds
// expect -DBROKEN --memory sc: says "Uses not checked: nested, free, churn and recursive."
// expect -DBROKEN --memory sc --use free: says "use after free: the lock was freed"
// expect --use all --memory sc --allow-unfair: says "with --use rounds,nested,free,churn: exclusion"
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <climits>

inline void fwait(void* word, unsigned seen) { syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, seen, 0, 0, 0); }
inline void fwake(void* word, int count) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count, 0, 0, 0); }

class Mutex {
  std::atomic<unsigned> word_{0};
#ifdef BROKEN
  std::atomic<unsigned> waiters_{0};

 public:
  void lock() {
    while (word_.exchange(1)) {
      waiters_.fetch_add(1);
      fwait(&word_, 1);
      waiters_.fetch_sub(1);
    }
  }
  void unlock() {
    word_.store(0);
    if (waiters_.load()) fwake(&word_, 1);
  }
#else
 public:
  void lock() {
    unsigned c = 0;
    if (word_.compare_exchange_strong(c, 1)) return;
    while (word_.exchange(2)) fwait(&word_, 2);
  }
  void unlock() {
    if (word_.exchange(0) == 2) fwake(&word_, 1);
  }
#endif
};
