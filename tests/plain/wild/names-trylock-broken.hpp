// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A spin lock whose lock() and unlock() are right. Broken: tryLock tests and sets in two steps.
#include <atomic>

class Lock {
 public:
  void lock() {
    while (state_.exchange(1) != 0) {
    }
  }
  bool tryLock() {
    if (state_.load() != 0) return false;
    state_.store(1);
    return true;
  }
  void unlock() { state_.store(0); }

 private:
  std::atomic<int> state_{0};
};
