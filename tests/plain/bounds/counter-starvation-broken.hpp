// expect --memory sc --property starvation-freedom: starvation-freedom violated
// A lock on a 32-bit version that only grows: odd means held. It excludes, but a thread can lose every race, so it
// starves and is overtaken without bound.
#include <atomic>
#include <cstdint>

class Lock {
 public:
  void lock() {
    while (version_.fetch_or(1) & 1) {
    }
  }
  void unlock() { version_.fetch_add(1); }

 private:
  std::atomic<std::uint32_t> version_{0};
};
