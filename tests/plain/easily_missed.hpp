// Locks on which a model that is too kind would say "holds", or one that is too harsh "violated".
// expect --class Lucky: mutual-exclusion holds-within-bounds
// expect --class Lucky --bound samples=8: mutual-exclusion violated
// expect --class NotifiesFirst: data-race-freedom violated
// expect --class GivesUpWaiting --memory sc: mutual-exclusion violated
// expect --class Derived: mutual-exclusion violated
// expect --class Trying: mutual-exclusion holds
// expect --class Packed --memory sc: mutual-exclusion holds
// expect --class PosixSpin: mutual-exclusion holds
#include <pthread.h>

#include <atomic>
#include <condition_variable>
#include <cstdlib>

struct Lucky {
  std::atomic<bool> held{false};
  void lock() {
    while (held.exchange(true) && std::rand() % 10 != 5) {
    }
  }
  void unlock() { held = false; }
};

struct NotifiesFirst {
  std::atomic<int> held{0};
  void lock() {
    while (held.exchange(1, std::memory_order_acquire)) {
    }
  }
  void unlock() {
    held.notify_all();
    held.store(0, std::memory_order_relaxed);
  }
};

struct GivesUpWaiting {
  std::mutex mutex;
  std::condition_variable freed;
  bool held = false;
  void lock() {
    std::unique_lock guard(mutex);
    freed.wait_for(guard, std::chrono::hours(1), [this] { return !held; });
    held = true;
  }
  void unlock() {
    const std::lock_guard guard(mutex);
    held = false;
  }
};

struct Base {
  std::mutex mutex;
  struct ReadWriteGuard {
    explicit ReadWriteGuard(Base& /*lock*/) {}
    ~ReadWriteGuard() {}
  };
};
struct Derived : Base {};

struct Trying {
  std::mutex mutex;
  struct Attempt {
    explicit Attempt(Trying& lock) : guard(lock.mutex, std::try_to_lock) {}
    ~Attempt() {}
    explicit operator bool() const { return guard.owns_lock(); }
    std::unique_lock<std::mutex> guard;
  };
};

struct Packed {
  struct Word {
    short held, spare;
  };
  std::atomic<Word> word{};
  void lock() {
    for (Word seen = word.load(); seen.held != 0 || !word.compare_exchange_weak(seen, {1, 0});) seen = word.load();
  }
  void unlock() { word.store({}); }
};

struct PosixSpin {
  pthread_spinlock_t spin;
  PosixSpin() { pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE); }
  void lock() { pthread_spin_lock(&spin); }
  void unlock() { pthread_spin_unlock(&spin); }
};
