// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// expect --memory c++ --property data-race-freedom: data-race-freedom passes
#ifndef C_SPINLOCK_H
#define C_SPINLOCK_H
#include <stdatomic.h>

typedef struct {
  atomic_int held;
} spinlock_t;

static inline void spin_init(spinlock_t* lock) { atomic_init(&lock->held, 0); }

static inline void spin_lock(spinlock_t* lock) {
  while (atomic_exchange_explicit(&lock->held, 1, memory_order_acquire)) {
  }
}

static inline void spin_unlock(spinlock_t* lock) { atomic_store_explicit(&lock->held, 0, memory_order_release); }

#endif
