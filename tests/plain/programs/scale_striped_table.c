// N threads each put three keys in an open-addressed table. Only the last two threads ever want the same slot.
// expect --main --memory c++ -DN=32: deadlock-freedom holds
// expect --main --memory c++ -DN=32: data-race-freedom holds
// expect --main --memory c++ -DN=32: assertions holds
// expect --main --memory c++ -DN=3 -DBROKEN: assertions violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#ifndef N
#define N 4
#endif
enum { KEYS = 3, STRIDE = 4, SLOTS = STRIDE * N + 4 };

static atomic_int slots[SLOTS];

static void put(int key, int home) {
  for (int at = home;; ++at) {
#ifdef BROKEN
    if (atomic_load(&slots[at])) continue;
    atomic_store(&slots[at], key);
    return;
#else
    int empty = 0;
    if (atomic_compare_exchange_strong(&slots[at], &empty, key)) return;
#endif
  }
}

static void* fill(void* number) {
  int me = (int)(long)number;
  int base = me == N - 1 ? STRIDE * me - 2 : STRIDE * me;
  for (int k = 0; k < KEYS; ++k) put(1 + me, base + k);
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (long i = 0; i < N; ++i) pthread_create(&threads[i], NULL, fill, (void*)i);
  for (int i = 0; i < N; ++i) pthread_join(threads[i], NULL);
  int used = 0;
  for (int at = 0; at < SLOTS; ++at) used += atomic_load(&slots[at]) != 0;
  assert(used == KEYS * N);
}
