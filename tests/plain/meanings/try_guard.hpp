// A guard that may fail, and says so by a member.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc: says "ScopedTryLock(lock)"
#include <atomic>
#include <mutex>
class Mutex {
  std::atomic<int> h{0};

 public:
  void lock() {
    while (h.exchange(1))
      ;
  }
  void unlock() { h = 0; }
  bool try_lock() { return !h.exchange(1); }
};
class ScopedTryLock {
  Mutex& m;
  bool ok;

 public:
  explicit ScopedTryLock(Mutex& m) : m(m), ok(m.try_lock()) {}
  ~ScopedTryLock() {
    if (ok) m.unlock();
  }
  bool isLocked() const { return ok; }
};
