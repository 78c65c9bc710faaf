// expect --memory sc: assertions violated
// A compare-and-swap takes an unchanged pointer for an unchanged job, though malloc may reuse the block that calloc
// gave.
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

struct job {
  int number;
  char text[200];
};
static struct job* _Atomic pending;
static atomic_int stage;

static void* cancel(void* unused) {
  struct job* seen = pending;
  stage = 1;
  while (stage != 2) sched_yield();
  if (atomic_compare_exchange_strong(&pending, &seen, 0)) assert(seen->number == 1);
  return 0;
}

int main(void) {
  struct job* first = calloc(1, sizeof *first);
  first->number = 1;
  pending = first;
  pthread_t thread;
  pthread_create(&thread, 0, cancel, 0);
  while (stage != 1) sched_yield();
  free(atomic_exchange(&pending, 0));
  struct job* second = malloc(sizeof *second);
  second->number = 2;
  pending = second;
  stage = 2;
  pthread_join(thread, 0);
}
