// A sequence lock; with BROKEN a reader may begin while a write is under way, and with UNFENCED the writer lacks its
// release fence.
// expect -DBROKEN --memory sc: mutual-exclusion violated
// expect -DUNFENCED --memory c++: mutual-exclusion violated
// expect --memory c++: mutual-exclusion passes
// expect -DBROKEN --memory sc: says "a torn read can pass validation"
#include <atomic>

class SeqLock {
  std::atomic<unsigned> seq_{0};

 public:
  void write_lock() {
    for (;;) {
      unsigned seen = seq_.load(std::memory_order_relaxed);
      if (!(seen & 1) &&
          seq_.compare_exchange_weak(seen, seen + 1, std::memory_order_acquire, std::memory_order_relaxed))
        break;
    }
#ifndef UNFENCED
    std::atomic_thread_fence(std::memory_order_release);
#endif
  }
  void write_unlock() { seq_.store(seq_.load(std::memory_order_relaxed) + 1, std::memory_order_release); }
  unsigned read_begin() const {
    unsigned seen = seq_.load(std::memory_order_acquire);
#ifndef BROKEN
    while (seen & 1) seen = seq_.load(std::memory_order_acquire);
#endif
    return seen;
  }
  bool read_retry(unsigned seen) const {
    std::atomic_thread_fence(std::memory_order_acquire);
    return seq_.load(std::memory_order_relaxed) != seen;
  }
};
