// Two fair locks. A thread that waits for one is not overtaken by entries into the other, and sections of different
// locks order nothing for each other. With RELAXED the second lock does not release.
// expect --memory sc: says "bypass 1"
// expect --memory sc --property first-come-first-served: first-come-first-served holds
// expect --memory c++: data-race-freedom holds
// expect -DRELAXED --memory c++: data-race-freedom violated
// expect -DRELAXED --memory c++: says "the critical section of locks[1]"
#include <lockcheck/specs/marks.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

struct peterson {
  atomic_int wants[2];
  atomic_int last;
};
static struct peterson locks[2];

static void pass(struct peterson* lock, int me, memory_order order) {
  lockcheck_want_on(lock);
  lock->wants[me] = 1;
  lock->last = me;
  while (lock->wants[1 - me] && lock->last == me) {
  }
  lockcheck_enter_on(lock);
  lockcheck_leave_on(lock);
  atomic_store_explicit(&lock->wants[me], 0, order);
}

#ifdef RELAXED
#define SECOND_ORDER memory_order_relaxed
#else
#define SECOND_ORDER memory_order_seq_cst
#endif

static void* use_second(void* unused) {
  for (;;) pass(&locks[1], 1, SECOND_ORDER);
  return unused;
}

static void* use_first(void* unused) {
  for (;;) pass(&locks[0], 1, memory_order_seq_cst);
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, use_second, NULL);
  pthread_create(&thread, NULL, use_first, NULL);
  for (;;) pass(&locks[1], 0, SECOND_ORDER);
}
