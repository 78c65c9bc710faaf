// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// Correct: a monitor-style lock whose state is a struct, passed by value to a helper while the mutex is held.
#include <condition_variable>
#include <mutex>

struct State {
  int readers = 0;
  int writers = 0;
};

bool is_free(State state) { return state.readers == 0 && state.writers == 0; }

struct Lock {
  std::mutex mutex;
  std::condition_variable changed;
  State state;

  void lock() {
    std::unique_lock hold(mutex);
    while (!is_free(state)) changed.wait(hold);
    state.writers = 1;
  }
  void unlock() {
    std::lock_guard hold(mutex);
    state.writers = 0;
    changed.notify_all();
  }
};
