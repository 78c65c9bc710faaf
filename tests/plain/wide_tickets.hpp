// expect -n 3: mutual-exclusion holds-within-bounds
// expect -n 3: says "bypass at least 2"
// expect -n 3: says "The bound values=16"
#include <atomic>
#include <cstdint>

class TicketLock {
 public:
  void lock() {
    const std::uint32_t mine = next_.fetch_add(1, std::memory_order_relaxed);
    while (serving_.load(std::memory_order_acquire) != mine) asm volatile("rep; nop" ::: "memory");
  }
  void unlock() { serving_.store(serving_.load(std::memory_order_relaxed) + 1, std::memory_order_release); }

 private:
  alignas(64) std::atomic<std::uint32_t> next_{0};
  alignas(64) std::atomic<std::uint32_t> serving_{0};
};
