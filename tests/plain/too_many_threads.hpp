// expect -n 3: says "index 2 is outside the array"
#include <atomic>

struct Lock {
  std::atomic<int> held{0};
  std::atomic<int> want[2] = {};

  void lock(int id) {
    want[id] = 1;
    while (held.exchange(1)) {
    }
  }
  void unlock(int /*id*/) { held = 0; }
};
