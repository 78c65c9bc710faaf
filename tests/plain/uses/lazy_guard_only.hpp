// A lock that is used only through its guard, sets up its mutex when it is first wanted, and has a slow path that is
// not inlined. With BROKEN two threads may each set up a mutex of their own.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc --use nested: mutual-exclusion holds
// expect --memory sc --use free: assertions holds
// expect -DBROKEN --memory sc: mutual-exclusion violated
#include <atomic>
#include <mutex>

class LazyLock {
  std::atomic<std::mutex*> mutex_{nullptr};

  [[gnu::noinline]] std::mutex* set_up();

 public:
  ~LazyLock() { delete mutex_.load(); }

  class Guard {
    std::mutex* held_;

   public:
    explicit Guard(LazyLock& lock) : held_(lock.mutex_) {
      if (held_ == nullptr) held_ = lock.set_up();
      held_->lock();
    }
    ~Guard() { held_->unlock(); }
  };
};

inline std::mutex* LazyLock::set_up() {
  auto* const fresh = new std::mutex;
#ifdef BROKEN
  mutex_ = fresh;
#else
  if (std::mutex* known = nullptr; !mutex_.compare_exchange_strong(known, fresh)) {
    delete fresh;
    return known;
  }
#endif
  return fresh;
}
