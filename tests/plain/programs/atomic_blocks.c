// No thread steps within another's atomic block, even one that is in no block itself. Blocks may nest.
// expect --memory sc: assertions holds
// expect --memory sc: deadlock-freedom holds
// expect --memory tso -DLOOK_IN_BLOCK: assertions holds
// expect --memory c++ -DLOOK_IN_BLOCK: data-race-freedom holds
// expect --memory c++: data-race-freedom violated
// expect --memory sc -DWITHIN=split(): assertions violated
// expect --memory sc -DWITHIN=__VERIFIER_assume(0): assertions holds
// expect --memory sc -DWITHIN=pthread_mutex_lock(&mutex): refused "waits or sleeps in an atomic block"
// expect --memory sc -DWITHIN=usleep(1): refused "waits or sleeps in an atomic block"
// expect --memory sc -DWITHIN=while(level%2): refused "is still in an atomic block after 1,000 steps"
// expect --memory sc -DWITHIN=__VERIFIER_atomic_begin(): refused "ends within an atomic block"
// expect --memory sc -DWITHIN=__VERIFIER_atomic_end(): refused "ends an atomic block that it has not begun"
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

#ifndef WITHIN
#define WITHIN
#endif

void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
void __VERIFIER_assume(int condition);

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int level;

static double __VERIFIER_atomic_add(int amount, double half) {
  level += amount;
  return half * 2;
}

void split(void) {
  __VERIFIER_atomic_end();
  __VERIFIER_atomic_begin();
}

static void* raise_level(void* unused) {
  __VERIFIER_atomic_begin();
  assert(__VERIFIER_atomic_add(1, 1.5) == 3);
  WITHIN;
  ++level;
  __VERIFIER_atomic_end();
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_mutex_lock(&mutex);
  pthread_create(&thread, NULL, raise_level, NULL);
#ifdef LOOK_IN_BLOCK
  assert(__VERIFIER_atomic_add(2, 2.5) == 5);
#else
  assert(level % 2 == 0);
#endif
  pthread_join(thread, NULL);
  assert(level % 2 == 0);
}
