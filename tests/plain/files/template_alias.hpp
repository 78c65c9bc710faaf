// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
#pragma once
#include <atomic>
#include <thread>

struct Yield {
  static void pause() { std::this_thread::yield(); }
};

template <class Wait>
class BasicSpinlock {
 public:
  void lock() {
    while (held_.exchange(true)) Wait::pause();
  }
  void unlock() { held_.store(false); }

 private:
  std::atomic<bool> held_{false};
};

using Spinlock = BasicSpinlock<Yield>;
