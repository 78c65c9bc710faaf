// A semaphore whose count comes from its code, unless --set gives it.
// expect -n 4 --memory sc: says "a semaphore with 3 permits"
// expect -n 4 --memory sc: mutual-exclusion holds
// expect -n 2 --memory sc --set count=1: says "a semaphore with 1 permit,"
// expect -n 4 -DBROKEN --memory sc: mutual-exclusion violated
// expect -n 4 -DONE_TOO_MANY --memory sc: mutual-exclusion violated
#include <atomic>

class Semaphore {
  std::atomic<int> count_;

 public:
  explicit Semaphore(int count = 3) : count_(count) {}
  void wait() {
#ifdef BROKEN
    while (count_ <= 0) {
    }
    --count_;
#elif defined(ONE_TOO_MANY)
    for (int seen = count_; seen < 0 || !count_.compare_exchange_strong(seen, seen - 1);) seen = count_;
#else
    for (int seen = count_; seen == 0 || !count_.compare_exchange_strong(seen, seen - 1);) seen = count_;
#endif
  }
  void signal(int permits) { count_ += permits; }
};
