// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// A test-and-test-and-set lock. Broken under the C++ model: the exchange is relaxed, so critical sections race.
#include <atomic>

class Lock {
 public:
  void lock() {
    while (shut_.exchange(true, std::memory_order_relaxed)) {
      while (shut_.load(std::memory_order_relaxed)) {
      }
    }
  }
  void unlock() { shut_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> shut_{false};
};
