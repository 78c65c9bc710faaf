// expect --memory sc --property starvation-freedom: starvation-freedom passes
// A lock that lets threads in by ticket, and counts its acquisitions in a 32-bit statistic. Nobody starves.
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    const std::uint8_t mine = issued_.fetch_add(1);
    while (called_.load() != mine) {
    }
    acquisitions_.fetch_add(1);
  }
  void unlock() { called_.fetch_add(1); }

 private:
  std::atomic<std::uint8_t> issued_{0};
  std::atomic<std::uint8_t> called_{0};
  std::atomic<std::uint32_t> acquisitions_{0};
};
