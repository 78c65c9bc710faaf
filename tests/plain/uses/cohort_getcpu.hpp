// A cohort lock that picks its node by sched_getcpu; with BROKEN unlock asks again, though the thread may have
// migrated.
// expect -DBROKEN --memory sc: deadlock-freedom violated
// expect --memory sc: deadlock-freedom passes
#include <sched.h>
#include <atomic>

class CohortLock {
  std::atomic<bool> global_{false}, local_[2]{};
  int node_ = 0;

 public:
  void lock() {
    const int node = sched_getcpu() % 2;
    while (local_[node].exchange(true)) {
    }
    while (global_.exchange(true)) {
    }
    node_ = node;
  }
  void unlock() {
#ifdef BROKEN
    const int node = sched_getcpu() % 2;
#else
    const int node = node_;
#endif
    global_.store(false);
    local_[node].store(false);
  }
};
