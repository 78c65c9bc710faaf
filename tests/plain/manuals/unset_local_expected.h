// expect --memory sc: says "depends on expected, which was never set"
// The expected value of the first compare-and-swap is a local that was never set; if it holds 1, a held lock is taken.
#include <stdatomic.h>

typedef struct {
  atomic_int held;
} spin_t;

static inline void spin_lock(spin_t* lock) {
  int expected;
  while (!atomic_compare_exchange_strong(&lock->held, &expected, 1)) expected = 0;
}

static inline void spin_unlock(spin_t* lock) { lock->held = 0; }
