// Under c++ the swap may read the old 0 and fail, which no sequentially consistent run shows.
// expect --memory sc: assertions holds
// expect --memory c++: assertions violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int word, go;

void* swapper(void* unused) {
  int expected = 1;
  if (atomic_load_explicit(&go, memory_order_relaxed))
    assert(atomic_compare_exchange_strong_explicit(&word, &expected, 2, memory_order_acquire, memory_order_relaxed));
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, swapper, NULL);
  atomic_fetch_add_explicit(&word, 1, memory_order_release);
  atomic_store_explicit(&go, 1, memory_order_relaxed);
  pthread_exit(NULL);
}
