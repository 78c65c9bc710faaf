// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A lock that spins 30,000 times and then sleeps. Broken only after the spin: a woken thread enters without taking
// the word.
#include <atomic>

class Lock {
 public:
  void lock() {
    for (int left = 30000; left > 0; --left) {
      int expected = kFree;
      if (word_.compare_exchange_strong(expected, kHeld)) return;
    }
    if (word_.exchange(kAwaited) != kFree) word_.wait(kAwaited);
  }
  void unlock() {
    if (word_.exchange(kFree) == kAwaited) word_.notify_one();
  }

 private:
  enum { kFree, kHeld, kAwaited };
  std::atomic<int> word_{kFree};
};
