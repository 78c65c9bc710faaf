// expect --memory sc --property deadlock-freedom: deadlock-freedom holds
// Correct: unlock resets the state, under the mutex, by assigning the result of a function.
#include <condition_variable>
#include <mutex>

struct State {
  long owner = 0;
  long depth = 0;
};

[[gnu::noinline]] State idle_state() { return State{}; }

struct Lock {
  std::mutex mutex;
  std::condition_variable changed;
  State state;

  void lock() {
    std::unique_lock hold(mutex);
    while (state.depth != 0) changed.wait(hold);
    state.depth = 1;
  }
  void unlock() {
    std::lock_guard hold(mutex);
    state = idle_state();
    changed.notify_all();
  }
};
