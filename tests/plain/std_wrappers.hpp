// The library's other blocking objects.
// expect --class Shared -n 3: mutual-exclusion holds
// expect --class Semaphore: mutual-exclusion holds
// expect --class Semaphore: says "starves"
// expect --class Recursive: deadlock-freedom holds
// expect --class Waiting: deadlock-freedom holds
// expect --class Waiting -DFORGETS: says "sleeps on held"
#include <atomic>
#include <mutex>
#include <semaphore>
#include <shared_mutex>

struct Shared : std::shared_mutex {};

struct Semaphore {
  std::binary_semaphore unit{1};
  void lock() { unit.acquire(); }
  bool try_lock() { return unit.try_acquire(); }
  void unlock() { unit.release(); }
};

struct Recursive {
  std::recursive_mutex mutex;
  void lock() {
    mutex.lock();
    mutex.lock();
    mutex.unlock();
  }
  void unlock() { mutex.unlock(); }
};

struct Waiting {
  bool held = false;
  void lock() {
    while (std::atomic_ref(held).exchange(true, std::memory_order_acquire)) std::atomic_ref(held).wait(true);
  }
  void unlock() {
    std::atomic_ref(held).store(false, std::memory_order_release);
#ifndef FORGETS
    std::atomic_ref(held).notify_one();
#endif
  }
};
