// What is passed to a function, and what is never guessed.
// expect: refused "--class Spins"
// expect --class Slotz: refused "did you mean 'Slots'"
// expect --class Spins: refused "--set spin_count=N"
// expect --class Spins --set spin_count=3: says "Spins(spin_count) by lock() and unlock()"
// expect --class Slots -n 3: says "Slots(threads) by lock(id) and unlock(id)"
// expect --class Slots -n 3: assertions holds
// expect --class TwoPairs: refused "--class TwoPairs --lock enter --unlock leave"
// expect --class TwoPairs --lock enter --unlock leave: says "not called: acquire (--lock), release (--unlock)"
// expect --class TwoPairs --lock entre --unlock leave: refused "did you mean 'enter'"
// expect --class std::shared_timed_mutex --property assertions: says "try_lock_shared_until(deadline)"
// expect --class Wrapped<Spin>: says "by Acquire(), TryAcquire() and Release(); not called: Peek"
// expect --class Guarded: says "by ScopedGuard(lock)"
// expect --class Guarded: mutual-exclusion violated
// expect --class Returns: mutual-exclusion holds
// expect --class Verdicts: says "tryEnter returns 2 for success"
// expect --class Verdicts: mutual-exclusion holds
// expect --class Inverted: mutual-exclusion violated
#include <atomic>
#include <cassert>
#include <mutex>
#include <shared_mutex>

struct Spin {
  void Acquire() { mutex.lock(); }
  bool TryAcquire() { return mutex.try_lock(); }
  void Release() { mutex.unlock(); }
  std::mutex mutex;
};

struct Spins : private Spin {
  explicit Spins(int spin_count) { assert(spin_count == 3); }
  void lock() { Acquire(); }
  void unlock() { Release(); }
};

struct Slots : private Spin {
  explicit Slots(unsigned max_threads = 2) : slots(max_threads) {}
  void lock(unsigned thread_id) { assert(thread_id < slots), Acquire(); }
  void unlock(unsigned /*thread_id*/) { Release(); }
  unsigned slots;
};

struct TwoPairs : private Spin {
  void acquire() {}
  void release() {}
  void enter() { Acquire(); }
  void leave() { Release(); }
};

template <class Base>
struct Wrapped : Base {
  int Peek() const { return 0; }
};

class Guarded {
  friend class ScopedGuard;
  std::atomic<bool> held{false};
};

class ScopedGuard {
 public:
  explicit ScopedGuard(Guarded* lock) : lock_(lock) {
    while (lock->held) {
    }
    lock->held = true;
  }
  ~ScopedGuard() { lock_->held = false; }

 private:
  Guarded* lock_;
};

struct Returns {
  std::unique_lock<std::mutex> lock() { return std::unique_lock(mutex); }
  std::unique_lock<std::mutex> try_lock() { return {mutex, std::try_to_lock}; }
  std::mutex mutex;
};

struct Verdicts : private Spin {
  enum class Status { failed, busy, entered };
  Status tryEnter() { return TryAcquire() ? Status::entered : Status::busy; }
  void leave() { Release(); }
};

struct Inverted {
  int try_lock() { return held.exchange(1); }
  void unlock() { held = 0; }
  std::atomic<int> held{0};
};
