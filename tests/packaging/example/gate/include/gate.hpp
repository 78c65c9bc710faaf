#pragma once
#include <atomic>

class Gate {
 public:
  void lock();
  void unlock();

 private:
  std::atomic<bool> shut_{false};
};
