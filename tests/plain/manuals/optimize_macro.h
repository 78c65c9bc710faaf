// expect --memory sc --flag=-O2: mutual-exclusion violated
// An optimised build takes a fast path that tests and then sets in two steps.
#include <stdatomic.h>

typedef struct {
  atomic_int held;
} spin_t;

static inline void spin_lock(spin_t* lock) {
#ifdef __OPTIMIZE__
  if (!lock->held) {
    lock->held = 1;
    return;
  }
#endif
  while (atomic_exchange(&lock->held, 1)) {
  }
}

static inline void spin_unlock(spin_t* lock) { lock->held = 0; }
