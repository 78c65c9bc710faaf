// expect --memory sc --property bounded-waiting: says "holds, bypass 2"
// expect --memory sc --property bounded-waiting -DPAUSES: says "holds, bypass 2"
// expect --memory sc --property bounded-waiting -DFLAG: says "holds, bypass 4"
// expect --memory sc --property bounded-waiting -DFLAG -DFOR_EVER: bounded-waiting violated
// expect --memory sc --property first-come-first-served: first-come-first-served holds
// expect --memory sc --property first-come-first-served -DFLAG: says "and yet enters first"
// Three threads enter twice each. With tickets, only the two others can be ahead of a thread. With a flag, all their
// four entries can. PAUSES adds a count that decides nothing, so the wait still begins at the first turn of its loop.
#include <lockcheck/specs/marks.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

static atomic_int next, serving;

static void* enter_twice(void* unused) {
  for (int round = 0; round < 2;) {
    lockcheck_want();
#ifdef FLAG
    while (atomic_exchange(&serving, 1)) {
    }
#else
    for (int ticket = next++, pauses = 0; serving != ticket;) {
#ifdef PAUSES
      if (pauses < 6) ++pauses;
#endif
      for (int pause = 0; pause < pauses; ++pause) sched_yield();
    }
#endif
    lockcheck_enter();
    lockcheck_leave();
#ifdef FLAG
    serving = 0;
#else
    ++serving;
#endif
#ifndef FOR_EVER
    ++round;
#endif
  }
  return unused;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; ++i) pthread_create(&threads[i], 0, enter_twice, 0);
  for (int i = 0; i < 3; ++i) pthread_join(threads[i], 0);
}
