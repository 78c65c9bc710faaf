// A reader waits for a flag by an assumption, in each of its spellings.
// expect --memory sc: assertions holds
// expect --memory sc: deadlock-freedom holds
// expect --memory sc: says "runs that were dropped by an assumption"
// expect --memory sc -DBROKEN: assertions violated
// expect --memory c++ -DASSUME=__VERIFIER_assume: data-race-freedom holds
// expect --memory sc -DASSUME=assume_abort_if_not: assertions holds
// expect --memory sc -DASSUME=assume_abort_if_not -DBROKEN: assertions violated
// expect --memory sc -DABORT: says "the code aborts"
#include <assert.h>
#include <lockcheck/specs/marks.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef ASSUME
#define ASSUME lockcheck_assume
#endif

void __VERIFIER_assume(int condition);
void assume_abort_if_not(int condition) {
  if (!condition) abort();
}

static int parcel;
static atomic_int posted;

static void* collect(void* unused) {
  ASSUME(posted);
  assert(parcel == 7);
#ifdef ABORT
  abort();
#endif
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, collect, NULL);
#ifdef BROKEN
  posted = 1;
#endif
  parcel = 7;
  posted = 1;
  pthread_join(thread, NULL);
}
