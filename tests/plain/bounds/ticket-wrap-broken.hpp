// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A ticket lock with 16-bit counters. Broken: it waits with <, so after the wrap ticket 0 enters beside ticket 65535.
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    const std::uint16_t mine = issued_.fetch_add(1);
    while (called_.load() < mine) {
    }
  }
  void unlock() { called_.fetch_add(1); }

 private:
  std::atomic<std::uint16_t> issued_{0};
  std::atomic<std::uint16_t> called_{0};
};
