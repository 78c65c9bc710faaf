// Main does not join its thread, which uses a variable of main's and starts a thread of its own.
// expect --memory sc --join-all: assertions holds
// expect --memory sc --join-all: deadlock-freedom holds
// expect --memory c++ --join-all: data-race-freedom holds
// expect --memory sc: says "a stack frame that has ended"
// expect --memory sc --join-all -DSTUCK: deadlock-freedom violated
// expect --memory sc -DSTUCK: deadlock-freedom holds
// expect --memory sc -DSTUCK: says "which --join-all checks"
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_int never;

static void* look(void* number) {
#ifdef STUCK
  while (!never) {
  }
#endif
  assert(*(int*)number == 7);
  return 0;
}

static void* pass_on(void* number) {
  pthread_t thread;
  pthread_create(&thread, 0, look, number);
  return 0;
}

int main(void) {
  int number = 7;
  pthread_t thread;
  pthread_create(&thread, 0, pass_on, &number);
}
