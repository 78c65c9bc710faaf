// A B-tree version lock for optimistic lock coupling; with BROKEN the upgrade locks the current version, not the one
// that was read.
// expect -DBROKEN --memory sc: mutual-exclusion violated
// expect --memory sc: mutual-exclusion passes
#include <atomic>
#include <cstdint>
struct OptLock {
  std::atomic<uint64_t> word{0b100};
  static bool isLocked(uint64_t v) { return v & 0b10; }
  uint64_t readLockOrRestart(bool& restart) {
    uint64_t v = word.load();
    if (isLocked(v)) restart = true;
    return v;
  }
  void readUnlockOrRestart(uint64_t v, bool& restart) const { restart = v != word.load(); }
  void upgradeToWriteLockOrRestart(uint64_t& v, bool& restart) {
#ifdef BROKEN
    v = word.load() & ~uint64_t{0b10};
#endif
    if (word.compare_exchange_strong(v, v + 0b10))
      v += 0b10;
    else
      restart = true;
  }
  void writeLockOrRestart(bool& restart) {
    uint64_t v = readLockOrRestart(restart);
    if (!restart) upgradeToWriteLockOrRestart(v, restart);
  }
  void writeUnlock() { word.fetch_add(0b10); }
};
