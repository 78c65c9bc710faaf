// An upgradeable reader-writer spin lock with Boost's member names; with BROKEN the upgrade does not wait for readers
// to drain.
// expect -DBROKEN --memory sc: mutual-exclusion violated
// expect --memory sc: mutual-exclusion holds
// expect --memory c++: data-race-freedom holds
#include <atomic>

class UpgradeLock {
  static constexpr unsigned kWriter = 1, kUpgrader = 2, kReader = 4;
  std::atomic<unsigned> word_{0};

  void take(unsigned blockers, unsigned add) {
    for (;;) {
      unsigned seen = word_.load(std::memory_order_relaxed);
      if (!(seen & blockers) &&
          word_.compare_exchange_weak(seen, seen + add, std::memory_order_acquire, std::memory_order_relaxed))
        return;
    }
  }

 public:
  void lock() { take(~0u, kWriter); }
  void unlock() { word_.fetch_sub(kWriter, std::memory_order_release); }
  void lock_shared() { take(kWriter, kReader); }
  void unlock_shared() { word_.fetch_sub(kReader, std::memory_order_release); }
  void lock_upgrade() { take(kWriter | kUpgrader, kUpgrader); }
  void unlock_upgrade() { word_.fetch_sub(kUpgrader, std::memory_order_release); }
  void unlock_upgrade_and_lock() {
    word_.fetch_xor(kUpgrader | kWriter, std::memory_order_acquire);
#ifndef BROKEN
    while (word_.load(std::memory_order_acquire) != kWriter) {
    }
#endif
  }
  void unlock_and_lock_upgrade() { word_.fetch_xor(kUpgrader | kWriter, std::memory_order_release); }
  void unlock_and_lock_shared() { word_.fetch_add(kReader - kWriter, std::memory_order_release); }
  void unlock_upgrade_and_lock_shared() { word_.fetch_add(kReader - kUpgrader, std::memory_order_release); }
};
