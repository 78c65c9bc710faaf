// expect --memory sc --verbose: assertions holds
// expect --memory sc --verbose: deadlock-freedom holds
// expect --memory sc --verbose: says "folded-spins"
// expect --memory sc -DBARGE: says "runs 5,000 times in all"
// expect --memory sc -DLOSE_WAKE: deadlock-freedom violated
// Three threads try a flag 5,000 times, and then sleep on it. With BARGE they go in instead.
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int flag, visitors;

static void* visit(void* unused) {
  for (int left = 5000; atomic_exchange(&flag, 1);) {
    if (--left > 0) continue;
#ifdef BARGE
    break;
#endif
    syscall(SYS_futex, &flag, FUTEX_WAIT_PRIVATE, 1, 0);
    left = 5000;
  }
  assert(++visitors == 1);
  --visitors;
  flag = 0;
#ifndef LOSE_WAKE
  syscall(SYS_futex, &flag, FUTEX_WAKE_PRIVATE, 1, 0);
#endif
  return unused;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; ++i) pthread_create(&threads[i], 0, visit, 0);
  for (int i = 0; i < 3; ++i) pthread_join(threads[i], 0);
}
