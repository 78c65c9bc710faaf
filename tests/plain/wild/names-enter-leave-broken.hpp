// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// A spin lock whose members are called Enter and Leave. Broken: Leave is relaxed, so critical sections race.
#include <atomic>

class Turnstile {
 public:
  void Enter() {
    while (occupied_.exchange(true, std::memory_order_acquire)) {
    }
  }

  void Leave() { occupied_.store(false, std::memory_order_relaxed); }

 private:
  std::atomic<bool> occupied_{false};
};
