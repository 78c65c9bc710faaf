// Two threads count in many relaxed atomics, which main reads once it has joined them. It has no use for their old
// values, so the states must not double with each counter. With -DJOINED=1, it reads before the second join.
// expect --memory c++ --max-memory 500M: assertions holds
// expect --memory c++ -DCOUNTERS=3 -DJOINED=1: assertions violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef COUNTERS
#define COUNTERS 32
#endif
#ifndef JOINED
#define JOINED 2
#endif

static atomic_int counts[COUNTERS], finished;

static void* count(void* unused) {
  for (int i = 0; i < COUNTERS; ++i) atomic_fetch_add_explicit(&counts[i], 1, memory_order_relaxed);
  atomic_fetch_add_explicit(&finished, 1, memory_order_relaxed);
  return unused;
}

int main(void) {
  pthread_t threads[2];
  for (int i = 0; i < 2; ++i) pthread_create(&threads[i], NULL, count, NULL);
  for (int i = 0; i < JOINED; ++i) pthread_join(threads[i], NULL);
  while (atomic_load_explicit(&finished, memory_order_relaxed) < 2) {
  }
  for (int i = 0; i < COUNTERS; ++i) assert(atomic_load_explicit(&counts[i], memory_order_relaxed) == 2);
  for (int i = JOINED; i < 2; ++i) pthread_join(threads[i], NULL);
}
