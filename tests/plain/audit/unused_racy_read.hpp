// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// Broken: lock() reads the plain `owner` before it holds the lock, which races with the holder's write. The value
// is used only in a log that is switched off.
#include <atomic>
#include <cstdio>

struct Lock {
  static constexpr bool kLogs = false;
  std::atomic<int> held{0};
  int owner = -1;

  void lock(int me) {
    const int before = owner;
    while (held.exchange(1)) {
    }
    if (kLogs) std::printf("%d after %d\n", me, before);
    owner = me;
  }
  void unlock(int) { held.store(0); }
};
