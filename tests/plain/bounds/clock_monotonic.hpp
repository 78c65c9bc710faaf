// expect --memory sc --property assertions: assertions passes
// Correct: steady_clock never goes back between two readings that a mutex orders, whichever threads make them.
#include <cassert>
#include <chrono>
#include <mutex>

struct Lock {
  std::mutex mutex;
  long last_release = 0;

  static long now() { return std::chrono::steady_clock::now().time_since_epoch().count(); }

  void lock() {
    mutex.lock();
    assert(now() >= last_release);
  }
  void unlock() {
    last_release = now();
    mutex.unlock();
  }
};
