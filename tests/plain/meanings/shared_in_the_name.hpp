// A test and then a set, behind a guard whose name has a word for readers.
// expect --memory sc: mutual-exclusion violated
#include <atomic>
class SharedMemMutex {
  std::atomic<int> h{0};
  void lock() {
    while (h)
      ;
    h = 1;
  }
  void unlock() { h = 0; }
  friend class SharedMemMutexGuard;
};
class SharedMemMutexGuard {
  SharedMemMutex& m;

 public:
  explicit SharedMemMutexGuard(SharedMemMutex& m) : m(m) { m.lock(); }
  ~SharedMemMutexGuard() { m.unlock(); }
};
