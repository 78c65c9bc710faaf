// expect --memory sc: mutual-exclusion passes
// expect -DBROKEN --memory sc: mutual-exclusion violated
// A waiter stops spinning once the kernel says that it has been preempted. With BROKEN it then enters.
#include <sys/resource.h>
#include <atomic>

class Lock {
  std::atomic<bool> taken_{false};
  static long preemptions() {
    rusage used;
    return getrusage(RUSAGE_THREAD, &used) ? 0 : used.ru_nivcsw;
  }

 public:
  void lock() {
    while (taken_.exchange(true)) {
      long before = preemptions();
      if (preemptions() == before) continue;
#ifdef BROKEN
      return;
#endif
      taken_.wait(true);
    }
  }
  void unlock() {
    taken_ = false;
    taken_.notify_one();
  }
};
