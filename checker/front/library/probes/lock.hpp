// An ordinary lock, for `lockcheck doctor` to find, check and stress.
#pragma once

#include <atomic>

class Spinlock {
 public:
  void lock() {
#ifdef BROKEN
    while (held_.load()) {
    }
    held_.store(true);
#else
    while (held_.exchange(true)) {
    }
#endif
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};
