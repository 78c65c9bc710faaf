// A waiter spins on its own copy of a flag. If it has looked too early, it hangs with no shared access.
// expect --memory sc: deadlock-freedom violated
// expect --memory sc -DBODY=++spins: deadlock-freedom violated
// expect --memory sc -DBODY=++all_spins: deadlock-freedom violated
// expect --memory sc -DBODY=usleep(10): deadlock-freedom violated
// expect --memory sc -DBODY=copy=ready: deadlock-freedom holds
// expect --memory sc -DBODY=copy=++spins==100000: deadlock-freedom holds
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#ifndef BODY
#define BODY
#endif

static atomic_int ready;
unsigned long all_spins;

static void* wait_for_flag(void* unused) {
  unsigned long spins = 0;
  int copy = ready;
  while (!copy) {
    BODY;
  }
  return spins > 100000 ? &ready : unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, wait_for_flag, 0);
  ready = 1;
  pthread_join(thread, 0);
}
