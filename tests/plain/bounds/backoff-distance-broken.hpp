// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// A ticket lock that pauses in proportion to its place in the queue. Broken: unlock skips a ticket, whose holder hangs.
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    const std::uint64_t mine = issued_.fetch_add(1);
    while (const std::uint64_t ahead = mine - called_.load()) {
      for (std::uint64_t beat = 0; beat < 8 * ahead; ++beat) __builtin_ia32_pause();
    }
  }
  void unlock() { called_.store(called_.load() + 2); }

 private:
  std::atomic<std::uint64_t> issued_{0};
  std::atomic<std::uint64_t> called_{0};
};
