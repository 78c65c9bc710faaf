// N threads each pass once through a queue lock whose nodes link forwards, and add to a plain total.
// expect --main --memory c++ -DN=7: deadlock-freedom holds
// expect --main --memory c++ -DN=7: data-race-freedom holds
// expect --main --memory c++ -DN=7: assertions holds
// expect --main --memory c++ -DN=3 -DBROKEN: data-race-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#ifndef N
#define N 3
#endif
#ifdef BROKEN
#define HAND_OVER memory_order_relaxed
#else
#define HAND_OVER memory_order_release
#endif

struct waiter {
  struct waiter* _Atomic behind;
  atomic_int go;
};

static struct waiter* _Atomic last;
static struct waiter waiters[N];
static int total;

static void enter(struct waiter* me) {
  struct waiter* ahead = atomic_exchange_explicit(&last, me, memory_order_acq_rel);
  if (!ahead) return;
  atomic_store_explicit(&ahead->behind, me, memory_order_release);
  while (!atomic_load_explicit(&me->go, memory_order_acquire)) {
  }
}

static void leave(struct waiter* me) {
  struct waiter* expected = me;
  if (atomic_compare_exchange_strong_explicit(&last, &expected, NULL, memory_order_release, memory_order_relaxed))
    return;
  struct waiter* heir;
  while (!(heir = atomic_load_explicit(&me->behind, memory_order_acquire))) {
  }
  atomic_store_explicit(&heir->go, 1, HAND_OVER);
}

static void* client(void* me) {
  enter(me);
  total += 1;
  leave(me);
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (int i = 0; i < N; ++i) pthread_create(&threads[i], NULL, client, &waiters[i]);
  for (int i = 0; i < N; ++i) pthread_join(threads[i], NULL);
  assert(total == N);
}
