// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
#pragma once
#include <atomic>

#ifdef _WIN32
class WindowsLock {
 public:
  void lock();
  void unlock();
};
#else
class PosixLock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};
#endif
