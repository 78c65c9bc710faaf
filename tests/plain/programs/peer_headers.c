// The headers of GenMC and Dartagnan, with their hints for spin loops.
// expect --memory sc: deadlock-freedom holds
// expect --memory sc: assertions holds
// expect --memory sc: says "a write which is called final"
// expect --memory sc -DOPEN=0: deadlock-freedom violated
// expect --memory sc -DDARTAGNAN: deadlock-freedom holds
// expect --memory sc -DDARTAGNAN -DOPEN=2: assertions violated
#include <pthread.h>
#include <stdatomic.h>

#ifndef OPEN
#define OPEN 1
#endif

static atomic_int door;

#ifdef DARTAGNAN
#include <dat3m.h>

static void* enter(void* unused) {
  __VERIFIER_loop_bound(2);
  await_while(door == 0);
  __VERIFIER_assert(door == 1 && __VERIFIER_tid() == 1);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, enter, 0);
  door = OPEN;
  pthread_join(thread, 0);
}
#else
#include <genmc.h>

static void* enter(void* ticket) {
  __VERIFIER_loop_begin();
  for (bool is_open = false; !is_open; __VERIFIER_spin_end(is_open)) {
    __VERIFIER_spin_start();
    is_open = __VERIFIER_speculative_read(atomic_load(&door));
  }
  return ticket;
}

int main(void) {
  const __VERIFIER_thread_t thread = __VERIFIER_spawn(enter, &door);
  __VERIFIER_final_write(atomic_store(&door, OPEN));
  return __VERIFIER_join(thread) != &door;
}
#endif
