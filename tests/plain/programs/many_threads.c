// Main and 63 threads, each of which starts the next. Each has a gate, a stack, thread_locals and a handle of its own.
// expect --memory sc: assertions holds
// expect --memory sc: deadlock-freedom holds
// expect --memory sc -DBROKEN: assertions violated
// expect --memory sc -DTHREADS=64: refused "a program may have only 64"
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

#ifndef THREADS
#define THREADS 63
#endif

static __thread long own;
static long sum;

static void* run(void* number) {
  own = (long)number;
  if (own + 1 < THREADS) {
    pthread_t next;
    void* its_handle;
    pthread_create(&next, 0, run, (void*)(own + 1));
    pthread_join(next, &its_handle);
    assert(pthread_equal(next, (pthread_t)its_handle));
  }
#ifdef BROKEN
  if (own == 40) own = 0;
#endif
  sum += own;
  return (void*)pthread_self();
}

int main(void) {
  srand(1);  // the generator's hidden location must not be a thread's
  pthread_t first;
  pthread_create(&first, 0, run, 0);
  pthread_join(first, 0);
  assert(sum == THREADS * (THREADS - 1) / 2 && rand() == 1804289383);
}
