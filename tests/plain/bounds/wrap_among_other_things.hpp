// Broken at the wrap of its tickets. It also keeps its ticket in a thread_local, counts its spins and stamps the time.
// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>

struct Lock {
  std::atomic<std::uint32_t> next{0}, serving{0};
  std::chrono::steady_clock::time_point entered;
  static inline thread_local std::uint32_t mine;

  void lock() {
    mine = next.fetch_add(1);
    for (unsigned spins = 0; serving.load() < mine; ++spins) {
      if (spins > 64) std::this_thread::yield();
    }
    entered = std::chrono::steady_clock::now();
  }
  void unlock() { serving.store(mine + 1); }
};
