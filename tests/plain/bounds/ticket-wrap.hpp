// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// A ticket lock with 16-bit counters that compares them for equality, so it stays correct when they wrap.
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    const std::uint16_t mine = issued_.fetch_add(1);
    while (called_.load() != mine) {
    }
  }
  void unlock() { called_.fetch_add(1); }

 private:
  std::atomic<std::uint16_t> issued_{0};
  std::atomic<std::uint16_t> called_{0};
};
