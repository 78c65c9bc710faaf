// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// The unlock is relaxed, so critical sections race.
#pragma once
#include <atomic>

class SpinLock {
 public:
  void Lock() {
    while (held_.exchange(true, std::memory_order_acquire)) {
    }
  }
  bool TryLock() { return !held_.exchange(true, std::memory_order_acquire); }
  void Unlock() { held_.store(false, std::memory_order_relaxed); }

 private:
  std::atomic<bool> held_{false};
};
