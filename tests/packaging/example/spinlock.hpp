#include <atomic>

class Spinlock {
 public:
  void lock() {
    while (held_.exchange(true, std::memory_order_acquire)) {
    }
  }
  void unlock() { held_.store(false, std::memory_order_relaxed); }

 private:
  std::atomic<bool> held_{false};
};
