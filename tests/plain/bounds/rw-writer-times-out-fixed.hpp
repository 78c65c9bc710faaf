// expect --fair-primitives --property deadlock-freedom: deadlock-freedom passes
// expect --memory sc --property mutual-exclusion: mutual-exclusion passes
// A reader-writer lock that prefers writers. A writer that times out passes the wake-up on.
#pragma once
#include <chrono>
#include <condition_variable>
#include <mutex>

class TimedRwLock {
 public:
  // Gives up after a while.
  bool lock() {
    std::unique_lock guard(mutex_);
    ++waiting_writers_;
    bool late = false;
    while (!late && (writing_ || readers_ > 0)) {
      late = writers_turn_.wait_for(guard, std::chrono::milliseconds(1)) == std::cv_status::timeout;
    }
    --waiting_writers_;
    if (late) wake_next();
    if (!late) writing_ = true;
    return !late;
  }

  void unlock() {
    const std::lock_guard guard(mutex_);
    writing_ = false;
    wake_next();
  }

  void lock_shared() {
    std::unique_lock guard(mutex_);
    while (writing_ || waiting_writers_ > 0) readers_turn_.wait(guard);
    ++readers_;
  }

  void unlock_shared() {
    const std::lock_guard guard(mutex_);
    if (--readers_ == 0) wake_next();
  }

 private:
  void wake_next() {
    if (waiting_writers_ > 0) {
      writers_turn_.notify_one();
    } else {
      readers_turn_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable writers_turn_, readers_turn_;
  int readers_ = 0, waiting_writers_ = 0;
  bool writing_ = false;
};
