// Each thread takes a slot of a table when it first locks. With BROKEN it never gives the slot back.
// expect -DBROKEN --memory sc: assertions holds
// expect -DBROKEN --memory sc --use churn: assertions violated
// expect --memory sc --use churn: assertions holds
#include <atomic>
#include <cassert>

inline std::atomic<int> taken;  // one bit for each slot

struct Slot {
  int index = 0;
  Slot() {
    int seen = taken;
    do {
      assert(seen != 3);
      index = seen % 2;
    } while (!taken.compare_exchange_strong(seen, seen + index + 1));
  }
#ifndef BROKEN
  ~Slot() { taken -= index + 1; }
#endif
};

struct Lock {
  std::atomic<int> owner{-1};
  void lock() {
    static thread_local Slot slot;
    for (int nobody = -1; !owner.compare_exchange_strong(nobody, slot.index);) nobody = -1;
  }
  void unlock() { owner = -1; }
};
