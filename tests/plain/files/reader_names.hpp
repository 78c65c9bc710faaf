// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// The reader never looks for a writer.
#pragma once
#include <atomic>

class RwLock {
 public:
  void lock() {
    int idle = 0;
    while (!state_.compare_exchange_weak(idle, -8)) idle = 0;
  }
  void unlock() { state_.fetch_add(8); }
  void read_lock() { state_.fetch_add(1); }
  void read_unlock() { state_.fetch_sub(1); }

 private:
  std::atomic<int> state_{0};
};
