// expect --memory c++ --property data-race-freedom: data-race-freedom passes
#pragma once
#include <atomic>

class SplitLock {
 public:
  void lock();
  void unlock();

 private:
  std::atomic<bool> held_{false};
};
