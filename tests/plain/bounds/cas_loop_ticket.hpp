// Draws 32-bit tickets in a compare-and-swap loop, which one thread can lose for ever.
// expect --memory sc: starvation-freedom violated
// expect --memory sc: deadlock-freedom holds-within-bounds
// expect --memory sc: says "next_ (cas_loop_ticket.hpp:17) and serving_ (cas_loop_ticket.hpp:22) keep taking"
// expect --memory sc: says "2,147,483,644; 4,294,967,292"
// expect --memory tso --property starvation-freedom: starvation-freedom violated
// expect --memory c++ --property starvation-freedom: starvation-freedom violated
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    std::uint32_t mine = 0;
    do {
      mine = next_.load();
    } while (!next_.compare_exchange_strong(mine, mine + 1));
    while (serving_.load() != mine) {
    }
  }

  void unlock() { serving_.store(serving_.load() + 1, std::memory_order_release); }

 private:
  std::atomic<std::uint32_t> next_{0};
  std::atomic<std::uint32_t> serving_{0};
};
