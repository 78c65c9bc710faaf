// expect --memory tso --property mutual-exclusion: mutual-exclusion violated
// Peterson's lock with release stores and acquire loads: the store-load fence is missing. notify_one is no fence
// (libstdc++ only loads a count when nobody waits), so both threads can enter, even on x86.
#include <atomic>

struct Lock {
  std::atomic<int> want[2] = {0, 0};
  std::atomic<int> turn{0};

  void lock(int me) {
    const int other = 1 - me;
    want[me].store(1, std::memory_order_release);
    turn.store(other, std::memory_order_release);
    turn.notify_one();
    while (want[other].load(std::memory_order_acquire) && turn.load(std::memory_order_acquire) == other) {
    }
  }
  void unlock(int me) { want[me].store(0, std::memory_order_release); }
};
