// expect --memory sc --property mutual-exclusion: mutual-exclusion passes
// A counter and a semaphore as a timed mutex. If unlock() has already posted for a waiter that timed out,
// try_lock_for() takes the permit and the lock.
#pragma once
#include <atomic>
#include <cerrno>
#include <chrono>
#include <ctime>

#include <semaphore.h>

class TimedMutex {
 public:
  TimedMutex() { sem_init(&permits_, 0, 0); }

  void lock() {
    if (users_.fetch_add(1) > 0) take_permit();
  }

  bool try_lock_for(std::chrono::nanoseconds patience) {
    if (users_.fetch_add(1) == 0) return true;
    const auto end = (std::chrono::system_clock::now().time_since_epoch() + patience).count();
    const timespec deadline{end / 1'000'000'000, end % 1'000'000'000};
    if (sem_timedwait(&permits_, &deadline) == 0) return true;
    for (int seen = users_.load(); seen > 1;) {
      if (users_.compare_exchange_strong(seen, seen - 1)) return false;
    }
    take_permit();
    return true;
  }

  void unlock() {
    if (users_.fetch_sub(1) > 1) sem_post(&permits_);
  }

 private:
  void take_permit() {
    while (sem_wait(&permits_) != 0 && errno == EINTR) {
    }
  }

  std::atomic<int> users_{0};  // the holder and the waiters
  sem_t permits_;
};
