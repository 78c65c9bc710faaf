// The lock of first_wording_report.json, which release 0.1.0 wrote. It never waits, so it does not exclude.
#include <condition_variable>
#include <mutex>

struct Lock {
  std::mutex mutex_;
  std::condition_variable changed_;
  unsigned state_ = 0;
  void lock() {
    const std::lock_guard guard(mutex_);
    if (state_ != 1) state_ |= 1U << 16U;  // that release saw one load here
    changed_.notify_all();
  }
  void unlock() {
    const std::lock_guard guard(mutex_);
    state_ = 0;
  }
};
