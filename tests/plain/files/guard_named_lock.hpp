// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// Lock is the scoped guard, and Mutex is the lock.
#pragma once
#include <atomic>

class Mutex {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};

class Lock {
 public:
  explicit Lock(Mutex& mutex) : mutex_(mutex) { mutex_.lock(); }
  ~Lock() { mutex_.unlock(); }

 private:
  Mutex& mutex_;
};
