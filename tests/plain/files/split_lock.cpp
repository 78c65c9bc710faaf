// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
#include "split_lock.h"

void SplitLock::lock() {
  while (held_.exchange(true, std::memory_order_acquire)) {
  }
}

void SplitLock::unlock() { held_.store(false, std::memory_order_release); }
