// A guard that takes over a lock that is held is no way in.
// expect --memory sc: mutual-exclusion holds
#include <atomic>
#include <mutex>
struct Mutex {
  std::atomic<int> h{0};
  void lock() {
    while (h.exchange(1))
      ;
  }
  void unlock() { h = 0; }
};
class Guard {
  Mutex* m;
  bool held = false;

 public:
  explicit Guard(Mutex& m, bool lockNow = true) : m(&m) {
    if (lockNow) {
      m.lock();
      held = true;
    }
  }
  ~Guard() {
    if (held) m->unlock();
  }
};
class AdoptLock {
  Mutex& m;

 public:
  explicit AdoptLock(Mutex& m) : m(m) {}
  ~AdoptLock() { m.unlock(); }
};
