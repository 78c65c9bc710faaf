// expect --memory c++ --property data-race-freedom: data-race-freedom holds
// The usual test-and-test-and-set lock with acquire and release. It is correct under the C++ model however old a
// store the relaxed load reads, since only the exchange lets a thread in.
#include <atomic>

class Lock {
 public:
  void lock() {
    while (shut_.exchange(true, std::memory_order_acquire)) {
      while (shut_.load(std::memory_order_relaxed)) {
      }
    }
  }
  void unlock() { shut_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> shut_{false};
};
