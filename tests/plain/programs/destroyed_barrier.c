// A barrier may be destroyed as soon as one's own wait has returned, and may be set up again.
// expect --memory sc: assertions holds
// expect --memory sc -DTOO_EARLY: assertions violated
// expect --memory sc -DNOT_AGAIN: says "use of a barrier that is destroyed"
#include <pthread.h>

static pthread_barrier_t barrier;

static void* meet(void* unused) {
  pthread_barrier_wait(&barrier);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_barrier_init(&barrier, 0, 2);
  pthread_create(&thread, 0, meet, 0);
#ifndef TOO_EARLY
  meet(0);
#endif
  pthread_barrier_destroy(&barrier);
  pthread_join(thread, 0);
#ifndef NOT_AGAIN
  pthread_barrier_init(&barrier, 0, 1);
#endif
  meet(0);
}
