// expect --memory sc: assertions violated
// The total is checked in a function marked as a destructor, and an update can be lost.
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

static atomic_int total;

__attribute__((destructor)) static void check_total(void) { assert(total == 2); }

static void* add(void* unused) {
  const int seen = total;
  sched_yield();
  total = seen + 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
}
