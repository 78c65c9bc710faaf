// A lock as SV-COMP would write it: with atomic functions, its own reach_error, and abort() as an assumption.
// expect --memory sc: assertions holds
// expect --memory sc: says "checked: main()"
// expect --memory sc: says "runs that were dropped by abort()"
// expect --memory sc -DBROKEN: says "the code calls reach_error()"
#include <pthread.h>

extern void abort(void);
void reach_error(void) {}

int taken, inside;

#ifdef BROKEN
#define __VERIFIER_atomic_take take
#endif
void __VERIFIER_atomic_take(void) {
  if (taken) abort();
  taken = 1;
}

void lock(void) { __VERIFIER_atomic_take(); }
void unlock(void) { taken = 0; }

void* visit(void* unused) {
  lock();
  if (++inside != 1) {
    reach_error();
    abort();
  }
  --inside;
  unlock();
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, visit, 0);
  visit(0);
  pthread_join(thread, 0);
}
