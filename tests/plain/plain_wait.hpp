// An optimiser would make an endless loop of the wait on `held`.
// expect: mutual-exclusion holds
// expect: data-race-freedom violated
#include <atomic>

struct Lock {
  std::atomic<bool> taken{false};
  bool held = false;

  void lock() {
    do {
      while (held) {
      }
    } while (taken.exchange(true));
    held = true;
  }
  void unlock() {
    held = false;
    taken = false;
  }
};
