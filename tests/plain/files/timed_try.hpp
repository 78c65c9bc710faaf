// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// try_lock_for reports success when its time runs out.
#pragma once
#include <atomic>
#include <chrono>

class TimedSpinlock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  bool try_lock_for(std::chrono::milliseconds limit) {
    const auto end = std::chrono::steady_clock::now() + limit;
    while (held_.exchange(true)) {
      if (std::chrono::steady_clock::now() >= end) break;
    }
    return true;
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};
