// A futex counting semaphore; with BROKEN release wakes only when the count was zero, which loses the second of two
// wake-ups.
// expect --memory sc -n 3 --set permits=2: mutual-exclusion holds
// expect -DBROKEN --memory sc -n 4 --set permits=2: deadlock-freedom violated
// expect --memory sc: refused "--set permits=N"
// expect --set permits=0: refused "no permit"
// expect --set permits=2 --use free: refused "What fits is rounds and churn"
// expect --memory sc --set permits=2: says "needs -n 4"
// expect --memory sc --set permits=2: says "an empty claim: it admits 2 threads"
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <atomic>
#include <climits>

inline void fwait(void* word, unsigned seen) { syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, seen, 0, 0, 0); }
inline void fwake(void* word, int count) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count, 0, 0, 0); }

class Semaphore {
  std::atomic<unsigned> count_;

 public:
  explicit Semaphore(unsigned permits) : count_(permits) {}
  void acquire() {
    for (;;) {
      unsigned c = count_.load();
      if (c == 0)
        fwait(&count_, 0);
      else if (count_.compare_exchange_weak(c, c - 1))
        return;
    }
  }
  void release() {
#ifdef BROKEN
    if (count_.fetch_add(1) == 0) fwake(&count_, 1);
#else
    count_.fetch_add(1);
    fwake(&count_, 1);
#endif
  }
};
