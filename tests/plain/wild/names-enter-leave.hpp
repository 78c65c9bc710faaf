// expect --memory c++ --property data-race-freedom: data-race-freedom passes
// A correct spin lock, the only class in its file, whose members are called Enter and Leave.
#include <atomic>

class Turnstile {
 public:
  void Enter() {
    while (occupied_.exchange(true, std::memory_order_acquire)) {
    }
  }

  void Leave() { occupied_.store(false, std::memory_order_release); }

 private:
  std::atomic<bool> occupied_{false};
};
