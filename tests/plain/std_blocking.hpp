// Readers and writers, from std::mutex and std::condition_variable, with bit-fields.
// expect -n 3: mutual-exclusion holds
// expect -n 3: deadlock-freedom holds
// expect -n 3: data-race-freedom holds
// expect -n 3: says "readers/writing <- {readers=0, writing=1}"
// expect -DWAIT_WHILE=if: mutual-exclusion violated
#include <condition_variable>
#include <mutex>

#ifndef WAIT_WHILE
#define WAIT_WHILE while
#endif

struct Lock {
  std::mutex mutex;
  std::condition_variable changed;
  unsigned readers : 4 = 0;
  unsigned writing : 1 = 0;

  void lock() {
    std::unique_lock guard(mutex);
    WAIT_WHILE(writing || readers > 0) changed.wait(guard);
    writing = 1;
  }
  void unlock() {
    const std::lock_guard guard(mutex);
    writing = 0;
    changed.notify_all();
  }
  void lock_shared() {
    std::unique_lock guard(mutex);
    changed.wait(guard, [this] { return !writing; });
    ++readers;
  }
  void unlock_shared() {
    const std::lock_guard guard(mutex);
    if (--readers == 0) changed.notify_one();
  }
};
