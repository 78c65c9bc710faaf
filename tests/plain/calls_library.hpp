// A lock may use the parts of the library that call back into it, or that unwind its stack.
// expect --memory sc --class Lazy: assertions holds
// expect --memory sc --class Lazy -DRACY: assertions violated
// expect --memory sc --class Retrying: mutual-exclusion holds
// expect --memory sc --class Retrying -DRACY: says "nobody catches an exception of type Busy"
// expect --memory sc --class Starting: refused "starts a thread, which only a program"
#include <atomic>
#include <cassert>
#include <mutex>
#include <thread>

struct Lazy {
  std::once_flag once;
  std::atomic<int> set_ups{0};
  std::atomic<bool> held{false};

  void lock() {
#ifdef RACY
    if (set_ups == 0) ++set_ups;
#else
    std::call_once(once, [this] { ++set_ups; });
#endif
    assert(set_ups == 1);
    while (held.exchange(true)) {
    }
  }
  void unlock() { held = false; }
};

struct Busy {};

struct Retrying {
  std::atomic<bool> held{false};

  void lock() {
#ifdef RACY
    take();
#else
    for (;;) {
      try {
        return take();
      } catch (const Busy&) {
      }
    }
#endif
  }
  void unlock() { held = false; }

 private:
  void take() {
    if (held.exchange(true)) throw Busy{};
  }
};

struct Starting {
  void lock() {
    std::thread([] {}).join();
  }
  void unlock() {}
};
