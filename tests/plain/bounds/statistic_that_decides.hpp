// Broken: the millionth acquisition leaves the lock open. The first values of the count decide nothing.
// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
#include <atomic>

class Lock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
    if (++acquisitions_ == 1'000'000) held_ = false;
  }
  void unlock() { held_ = false; }

 private:
  std::atomic<bool> held_{false};
  unsigned long acquisitions_ = 0;
};
