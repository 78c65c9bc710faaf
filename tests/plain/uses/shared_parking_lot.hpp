// A lock whose waiters sleep in one global table. With BROKEN an unlock wakes any sleeper, which may wait for another
// lock.
// expect -DBROKEN --memory sc: deadlock-freedom holds
// expect -DBROKEN --memory sc --use nested -n 3 --property deadlock-freedom: deadlock-freedom violated
// expect --memory sc --use nested: deadlock-freedom holds
// expect --memory sc --use free: assertions holds
#include <condition_variable>
#include <mutex>

inline std::mutex bucket;
inline std::condition_variable sleepers;

class Lock {
  bool is_held_ = false;

 public:
  void lock() {
    std::unique_lock<std::mutex> guard(bucket);
    while (is_held_) sleepers.wait(guard);
    is_held_ = true;
  }
  void unlock() {
    const std::lock_guard<std::mutex> guard(bucket);
    is_held_ = false;
#ifdef BROKEN
    sleepers.notify_one();
#else
    sleepers.notify_all();
#endif
  }
};
