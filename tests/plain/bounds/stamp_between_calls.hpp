// Correct: time does not go back between one thread's calls, and a stamp that nobody reads makes no states.
// expect --memory sc: assertions holds-within-bounds
// expect --memory sc: starvation-freedom violated
// expect --memory sc -D PUBLISH: assertions holds-within-bounds
// expect --memory sc -D PUBLISH --verbose: says "idle-values"
#include <atomic>
#include <cassert>
#include <chrono>

inline thread_local std::chrono::steady_clock::time_point last_entry;

class Lock {
 public:
  void lock() {
    while (held_.exchange(true)) {
    }
    const auto now = std::chrono::steady_clock::now();
#ifdef PUBLISH
    entered_ = now;
#else
    assert(now >= last_entry);
    last_entry = now;
#endif
  }
  void unlock() { held_ = false; }

 private:
  std::atomic<bool> held_{false};
  std::chrono::steady_clock::time_point entered_;
};
