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
#if __cpp_lib_atomic_ref
  bool held = false;
  std::atomic_ref<bool> flag() { return std::atomic_ref(held); }
#else  // libc++ has had it since release 19
  std::atomic<bool> held = false;
  std::atomic<bool>& flag() { return held; }
#endif

  void lock() {
    while (flag().exchange(true, std::memory_order_acquire)) flag().wait(true);
  }
  void unlock() {
    flag().store(false, std::memory_order_release);
#ifndef FORGETS
    flag().notify_one();
#endif
  }
};
