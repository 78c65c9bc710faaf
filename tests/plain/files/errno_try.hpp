// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// Returns 0 or an error number, as pthread_mutex_trylock does.
#pragma once
#include <atomic>
#include <cerrno>

class Spinlock {
 public:
  int lock() {
    while (held_.exchange(true)) {
    }
    return 0;
  }
  int try_lock() { return held_.exchange(true) ? EBUSY : 0; }
  int unlock() {
    held_.store(false);
    return 0;
  }

 private:
  std::atomic<bool> held_{false};
};
