// A re-entrant lock with an owner and a depth; with BROKEN an inner unlock already frees the lock word.
// expect -DBROKEN --memory sc --use recursive: mutual-exclusion violated
// expect --memory sc --use recursive: mutual-exclusion holds
// expect -DBROKEN --memory sc: mutual-exclusion holds
#include <atomic>
#include <thread>

class RecursiveLock {
  std::atomic<bool> held_{false};
  std::atomic<std::thread::id> owner_{};
  unsigned depth_ = 0;

 public:
  void lock() {
    const auto me = std::this_thread::get_id();
    if (owner_.load(std::memory_order_relaxed) != me) {
      while (held_.exchange(true, std::memory_order_acquire)) {
      }
      owner_.store(me, std::memory_order_relaxed);
    }
    ++depth_;
  }
  void unlock() {
#ifdef BROKEN
    if (--depth_ == 0) owner_.store({}, std::memory_order_relaxed);
#else
    if (--depth_ != 0) return;
    owner_.store({}, std::memory_order_relaxed);
#endif
    held_.store(false, std::memory_order_release);
  }
};
