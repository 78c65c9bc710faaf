// An upgrade that returns an error number, beside a member that only sounds like an upgrade.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc: says "upgrade returns 0 for success"
// expect --memory sc: says "not called: promote"
#include <atomic>
#include <cerrno>

struct Lock {
  std::atomic<int> word{0};  // the readers, or -1 for the writer

  void lock() {
    for (int nobody = 0; !word.compare_exchange_strong(nobody, -1);) nobody = 0;
  }
  void unlock() { word = 0; }
  void lock_shared() {
    for (int seen = word; seen < 0 || !word.compare_exchange_strong(seen, seen + 1);) seen = word;
  }
  void unlock_shared() { --word; }
  int upgrade() {
    int alone = 1;
    return word.compare_exchange_strong(alone, -1) ? 0 : EBUSY;
  }
  void promote(int priority = 0) { (void)priority; }
};
