// A ticket lock with two 8-bit counters, and a third that counts waits. It has many millions of states.
// With -DHANG a thread that meets ticket 3 waits for the wrong turn. With -DBARGE=N it does not wait for ticket N.
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    std::uint8_t ticket = next_.fetch_add(1, std::memory_order_relaxed);
#ifdef HANG
    if (ticket == 3 && waits_.load(std::memory_order_relaxed) == 2) ticket = 9;
#endif
#ifdef BARGE
    if (ticket == BARGE) return;
#endif
    if (serving_.load(std::memory_order_acquire) == ticket) return;
    waits_.fetch_add(1, std::memory_order_relaxed);
    while (serving_.load(std::memory_order_acquire) != ticket) {
    }
  }
  void unlock() { serving_.fetch_add(1, std::memory_order_release); }

 private:
  std::atomic<std::uint8_t> next_{0};
  std::atomic<std::uint8_t> serving_{0};
  std::atomic<std::uint8_t> waits_{0};
};
