// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A lock that leaves its holder's waiting time in its word. Broken: after a short wait the word is 0, which means free.
#include <x86intrin.h>

#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    if (take(1)) return;
    const std::uint64_t began = __rdtsc();
    for (;;) {
      const std::uint64_t seed = seed_.load(std::memory_order_relaxed) * 6364136223846793005u + 1;
      seed_.store(seed, std::memory_order_relaxed);
      for (unsigned beat = seed >> 60; beat > 0; --beat) _mm_pause();
      const auto waited = static_cast<std::uint32_t>((__rdtsc() - began) >> 10);
      if (take(waited << 1)) return;
    }
  }
  void unlock() { word_.store(0); }
  std::uint32_t holder_waited() const { return word_.load() >> 1; }

 private:
  bool take(std::uint32_t value) {
    std::uint32_t expected = 0;
    return word_.compare_exchange_strong(expected, value);
  }

  std::atomic<std::uint32_t> word_{0};
  std::atomic<std::uint64_t> seed_{1};
};
