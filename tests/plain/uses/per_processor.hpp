// A reader counts itself in the slot of its processor. With BROKEN it asks again when it leaves.
// expect --memory sc --bound samples=2: deadlock-freedom passes
// expect --memory sc --bound samples=2: assertions passes
// expect -DBROKEN --memory sc --bound samples=2: deadlock-freedom violated
// expect --memory sc --bound samples=2: says "a processor number"
#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <vector>

class BigReaderLock {
  std::vector<std::atomic<bool>> slots_ = std::vector<std::atomic<bool>>(sysconf(_SC_NPROCESSORS_CONF));

  static void take(std::atomic<bool>& slot) {
    while (slot.exchange(true)) {
    }
  }

 public:
  void lock() {
    for (auto& slot : slots_) take(slot);
  }
  void unlock() {
    for (auto& slot : slots_) slot = false;
  }
  int lock_shared() {
    const int slot = sched_getcpu();
    assert(slot < get_nprocs_conf());
    take(slots_[slot]);
    return slot;
  }
  void unlock_shared(int slot) {
#ifdef BROKEN
    unsigned again = 0;
    getcpu(&again, nullptr);
    slot = int(again);
#endif
    slots_[slot] = false;
  }
};
