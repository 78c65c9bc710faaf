// The try returns a ticket from 0, or -1.
// expect --memory sc: deadlock-freedom holds
#include <atomic>
struct Slots {
  std::atomic<int> h{0};
  int gen = 0;
  int lock() {
    while (h.exchange(1))
      ;
    return gen ^= 1;
  }
  int try_lock() {
    if (h.exchange(1)) return -1;
    int g = gen;
    gen ^= 1;
    return g;
  }
  void unlock(int ticket) { h = 0; }
};
