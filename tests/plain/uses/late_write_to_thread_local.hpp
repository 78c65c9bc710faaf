// With BROKEN, a thread writes to the previous owner's thread_local, though that thread may have ended.
// expect -DBROKEN --memory sc: assertions holds
// expect -DBROKEN --memory sc --use churn: says "was written after its thread had ended"
// expect --memory sc --use churn: assertions holds
#include <atomic>

struct Lock {
  std::atomic<bool> held{false};
  std::atomic<bool>* previous = nullptr;

  void lock() {
    static thread_local std::atomic<bool> was_last;
    while (held.exchange(true)) {
    }
#ifdef BROKEN
    if (previous != nullptr) *previous = false;
#endif
    was_last = true;
    previous = &was_last;
  }
  void unlock() { held = false; }
};
