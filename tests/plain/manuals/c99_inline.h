// expect --memory sc --flag=-O2: mutual-exclusion holds
// A C header whose functions are plain C99 inline, with no external definition; an optimised build inlines them.
#include <stdatomic.h>

typedef struct {
  atomic_int held;
} spin_t;

inline void spin_lock(spin_t* lock) {
  while (atomic_exchange(&lock->held, 1)) {
  }
}
inline void spin_unlock(spin_t* lock) { lock->held = 0; }
