// Traces show the lock's own line, the real names of calls, and packed words by their fields or in hex.
// expect --class Wrapped --memory sc: says "if (load_acquire(&held) == 0) break;"
// expect --class Wrapped --memory sc: says "SET(held, 1);"
// expect --class Packed --memory sc --property starvation-freedom: says "word -> {readers=0, is_written=false}"
// expect --class Packed --memory sc --property starvation-freedom: says "leaves, calls UnlockWrite()"
// expect --class Packed --memory sc --property starvation-freedom: says "starves in LockWrite()"
// expect --class Shifted --memory sc: says "0x10000"
// expect --class Shifted --memory sc: says "lock mutex_: free"
// expect --class Returned --memory sc: mutual-exclusion holds
// expect --class Returned --memory sc: says "while (held.get() || held.value.exchange(true))"
// expect --class Returned --memory sc: says "leaves, calls ~Guard()"
// expect --class Returned --memory sc: says "~Guard() { owner->held.set(false); }"
// expect --class Forgetful --memory sc: says "Missing wake-up: thread"
#include <atomic>
#include <mutex>

inline int load_acquire(const int* word) { return __atomic_load_n(word, __ATOMIC_ACQUIRE); }
[[gnu::always_inline]] inline void store_release(int* word, int value) {
  __atomic_store_n(word, value, __ATOMIC_RELEASE);
}
#define SET(word, value) store_release(&(word), value)

struct Wrapped {
  int held = 0;
  void lock() {
    for (;;) {
      if (load_acquire(&held) == 0) break;
    }
    SET(held, 1);
  }
  void unlock() { SET(held, 0); }
};

struct Shifted {
  std::mutex mutex_;
  unsigned state_ = 0;
  void lock() {
    const std::lock_guard guard(mutex_);
    state_ |= 1U << 16U;
  }
  void unlock() {
    const std::lock_guard guard(mutex_);
    state_ = 0;
  }
};

struct Packed {
  struct Word {
    unsigned readers : 31;
    bool is_written : 1;
  };
  std::atomic<Word> word{};

  void LockWrite() { change(0, true); }
  void UnlockWrite() { word = Word{}; }
  void LockRead() { change(1, false); }
  void UnlockRead() {
    for (Word old = word; !word.compare_exchange_strong(old, {old.readers - 1U, false});) {
    }
  }

 private:
  void change(unsigned more, bool writes) {
    for (;;) {
      Word old = word;
      if (old.is_written || (writes && old.readers > 0)) continue;
      if (word.compare_exchange_strong(old, {old.readers + more, writes})) return;
    }
  }
};

struct Forgetful {
  std::atomic<char> held{0};
  void lock() {
    while (held.exchange(1)) held.wait(1);
  }
  void unlock() { held = 0; }
};

struct Returned {
  struct Cell {
    std::atomic<bool> value{false};
    bool get() const { return value; }
    void set(bool to) { value = to; }
  } held;

  struct Guard {
    Returned* owner;
    Guard(Returned* locked) : owner(locked) {}
    Guard(const Guard&) = delete;
    ~Guard() { owner->held.set(false); }
  };

  Guard lock() {
    while (held.get() || held.value.exchange(true)) {
    }
    return Guard(this);
  }
};
