// One writer publishes a record with a release store; each of N readers looks once, and copies it if it is there.
// expect --main --memory c++ -DN=9: deadlock-freedom holds
// expect --main --memory c++ -DN=9: data-race-freedom holds
// expect --main --memory c++ -DN=9: assertions holds
// expect --main --memory c++ -DN=3 -DBROKEN: data-race-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#ifndef N
#define N 3
#endif
#ifdef BROKEN
#define LOOK memory_order_relaxed
#else
#define LOOK memory_order_acquire
#endif

static int width, height, areas[N];
static atomic_int published;

static void* reader(void* area) {
  if (atomic_load_explicit(&published, LOOK)) *(int*)area = width * height;
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (int i = 0; i < N; ++i) pthread_create(&threads[i], NULL, reader, &areas[i]);
  width = 3;
  height = 5;
  atomic_store_explicit(&published, 1, memory_order_release);
  for (int i = 0; i < N; ++i) pthread_join(threads[i], NULL);
  for (int i = 0; i < N; ++i) assert(areas[i] == 0 || areas[i] == 15);
}
