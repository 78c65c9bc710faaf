// A validation that returns a new stamp, or 0 for a bad read. With BROKEN a read may begin during a write.
// expect --memory sc: mutual-exclusion passes
// expect -DBROKEN --memory sc: mutual-exclusion violated
#include <atomic>

struct Lock {
  std::atomic<unsigned> version{2};

  void lock() {
    for (unsigned seen = version; seen % 2 != 0 || !version.compare_exchange_strong(seen, seen + 1);) seen = version;
  }
  void unlock() { ++version; }
#ifdef BROKEN
  unsigned read_begin() const { return version; }
#else
  unsigned read_begin() const { return version & ~1U; }
#endif
  unsigned read_end(unsigned seen) const { return version == seen ? seen + 1 : 0; }
};
