// C11 atomics and fences, behind an adapter of two functions.
// expect: data-race-freedom holds
// expect: assertions holds
// expect -DNO_FENCE: data-race-freedom violated
#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
  _Atomic int word;
  int owner;
} spinlock;

static void spin_lock(spinlock* lock, int id) {
  int expected = 0;
  while (!atomic_compare_exchange_weak_explicit(&lock->word, &expected, 1, memory_order_relaxed, memory_order_relaxed))
    expected = 0;
#ifndef NO_FENCE
  atomic_thread_fence(memory_order_acquire);
#endif
  lock->owner = id;
}

static void spin_unlock(spinlock* lock, int id) {
  assert(lock->owner == id);
  atomic_store_explicit(&lock->word, 0, memory_order_release);
}

static spinlock* the_lock;
void lockcheck_init(int threads) { the_lock = calloc(1, sizeof *the_lock); }
void lockcheck_lock(int id) { spin_lock(the_lock, id); }
void lockcheck_unlock(int id) { spin_unlock(the_lock, id); }
