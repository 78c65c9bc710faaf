// After a thousand spins it goes in anyway. Folding the chain must not hide that.
// expect: mutual-exclusion violated
#include <atomic>

struct Lock {
  std::atomic<bool> held{false};

  void lock() {
    for (int spins = 0; spins < 1000 && held.exchange(true); ++spins) {
    }
  }
  void unlock() { held = false; }
};
