// The lock of first_wording_report.json, which release 0.1.0 wrote. It never waits, so it does not exclude.
#include <mutex>

struct Lock {
  std::mutex mutex_;
  unsigned state_ = 0;
  void lock() {
    const std::lock_guard guard(mutex_);
    state_ |= 1U << 16U;
  }
  void unlock() {
    const std::lock_guard guard(mutex_);
    state_ = 0;
  }
};
