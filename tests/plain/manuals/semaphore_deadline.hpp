// expect --memory sc: mutual-exclusion passes
// A lock on std::binary_semaphore, with a try that waits until a time of the steady clock. It is right.
#include <chrono>
#include <semaphore>

class Lock {
  std::binary_semaphore free_{1};

 public:
  void lock() { free_.acquire(); }
  bool try_lock() { return free_.try_acquire_until(std::chrono::steady_clock::now() + std::chrono::milliseconds(5)); }
  void unlock() { free_.release(); }
};
