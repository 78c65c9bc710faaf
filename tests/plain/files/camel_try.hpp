// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// tryLock returns the old value, where it should return its negation.
#pragma once
#include <atomic>

class Spinlock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  bool tryLock() { return held_.exchange(true); }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};
