// A way in with a timeout can fail, though its name does not say so.
// expect --memory sc: mutual-exclusion holds
#include <atomic>
#include <chrono>
enum class Status { Ok, Timeout };
struct Mutex {
  std::atomic<int> h{0};
  void lock() {
    while (h.exchange(1))
      ;
  }
  Status lock(std::chrono::milliseconds timeout) { return h.exchange(1) ? Status::Timeout : Status::Ok; }
  void unlock() { h = 0; }
};
