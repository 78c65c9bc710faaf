// expect --memory c++: data-race-freedom violated
// expect --memory c++ -DFIXED: data-race-freedom holds
// A block from malloc is handed over by relaxed accesses, so the taker's write is not ordered after the allocation.
// -DFIXED orders it.
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef FIXED
#define GIVE memory_order_release
#define TAKE memory_order_acquire
#else
#define GIVE memory_order_relaxed
#define TAKE memory_order_relaxed
#endif

static long* _Atomic scratch;

static void* use_scratch(void* unused) {
  long* room;
  while (!(room = atomic_load_explicit(&scratch, TAKE))) {
  }
  room[0] = 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, use_scratch, NULL);
  atomic_store_explicit(&scratch, malloc(2 * sizeof(long)), GIVE);
  pthread_join(thread, NULL);
}
