// Symmetry swaps three threads that main joins in one order. With seq_cst accesses, that order must leave no trace.
// expect --memory c++ -DWINS=1: assertions violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

atomic_int token, wins;

static void* play(void* unused) {
  if (atomic_exchange(&token, 0)) ++wins;
  atomic_store_explicit(&token, 1, memory_order_relaxed);
  return unused;
}

int main(void) {
  pthread_t threads[3];
  for (int i = 0; i < 3; ++i) pthread_create(&threads[i], NULL, play, NULL);
  for (int i = 0; i < 3; ++i) pthread_join(threads[i], NULL);
  assert(wins != WINS);
}
