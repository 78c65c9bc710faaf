// Two threads allocate and free for ever, and hand blocks to each other.
// expect: assertions holds
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect -D LEAK: refused "more than 128 blocks from this line"
#include <lockcheck/specs/marks.h>

#include <atomic>
#include <cassert>
#include <thread>

std::atomic<int*> slot{nullptr};

void churn() {
  for (;;) {
    int* const old = slot.exchange(new int(7));
    assert(old == nullptr || *old == 7);
#ifndef LEAK
    delete old;
#endif
    lockcheck_progress();
  }
}

int main() {
  std::thread other(churn);
  churn();
}
