// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// Lock is an interface, as in Herlihy and Shavit's book.
#pragma once
#include <atomic>

class Lock {
 public:
  virtual ~Lock() = default;
  virtual void lock(int me) = 0;
  virtual void unlock(int me) = 0;
};

class LockTwo : public Lock {
 public:
  void lock(int me) override {
    victim_.store(me);
    while (victim_.load() == me) {
    }
  }
  void unlock(int) override {}

 private:
  std::atomic<int> victim_{0};
};
