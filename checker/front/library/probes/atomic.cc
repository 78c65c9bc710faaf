// std::atomic, and its weak compare-and-swap.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <atomic>

enum { kRelaxedUnlock = 1, kWeakTry };

int main() {
  static std::atomic<bool> held;
  static int count;
  run_twice([](void* argument) {
    for (bool old = false; !held.compare_exchange_weak(old, true, std::memory_order_acquire);) old = false;
    ++count;
    lockcheck_fault() == kRelaxedUnlock ? held.store(false, std::memory_order_relaxed)
                                        : held.store(false, std::memory_order_release);
    return argument;
  });
  bool old = false;
  assert(lockcheck_fault() == kWeakTry ? held.compare_exchange_weak(old, true)
                                       : held.compare_exchange_strong(old, true));
}
