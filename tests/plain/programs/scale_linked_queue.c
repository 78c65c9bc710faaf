// N threads each append one heap node to a lock-free linked queue; two more take one each, and main counts the rest.
// expect --main --memory c++ -DN=6: deadlock-freedom holds
// expect --main --memory c++ -DN=6: data-race-freedom holds
// expect --main --memory c++ -DN=6: assertions holds
// expect --main --memory c++ -DN=3 -DBROKEN: data-race-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifndef N
#define N 2
#endif
#ifdef BROKEN
#define LINK memory_order_relaxed
#else
#define LINK memory_order_release
#endif

struct cell {
  struct cell* _Atomic after;
  long item;
};

static struct cell stub;
static struct cell* _Atomic front = &stub;
static struct cell* _Atomic back = &stub;
static long taken[2];

static void* append(void* item) {
  struct cell* fresh = malloc(sizeof *fresh);
  fresh->item = (long)item;
  atomic_init(&fresh->after, NULL);
  struct cell* before = atomic_exchange_explicit(&back, fresh, memory_order_acq_rel);
  atomic_store_explicit(&before->after, fresh, LINK);
  return NULL;
}

static long take(void) {
  for (;;) {
    struct cell* old = atomic_load_explicit(&front, memory_order_acquire);
    struct cell* first = atomic_load_explicit(&old->after, memory_order_acquire);
    if (!first) return 0;
    if (atomic_compare_exchange_strong_explicit(&front, &old, first, memory_order_release, memory_order_relaxed))
      return first->item;
  }
}

static void* consume(void* place) {
  *(long*)place = take();
  return NULL;
}

int main(void) {
  pthread_t threads[N + 2];
  for (long i = 0; i < N; ++i) pthread_create(&threads[i], NULL, append, (void*)(1L << i));
  for (int i = 0; i < 2; ++i) pthread_create(&threads[N + i], NULL, consume, &taken[i]);
  for (int i = 0; i < N + 2; ++i) pthread_join(threads[i], NULL);
  long sum = taken[0] + taken[1];
  for (int i = 0; i < N; ++i) sum += take();
  assert(sum == (1L << N) - 1);
}
