// expect --memory sc --flag=-Wp,-DNDEBUG,-DONE_CORE: mutual-exclusion violated
// With ONE_CORE defined the lock is not atomic; the build passes that macro second in a -Wp list.
#include <stdatomic.h>

typedef struct {
  atomic_int held;
} spin_t;

static inline void spin_lock(spin_t* lock) {
#ifdef ONE_CORE
  while (lock->held) {
  }
  lock->held = 1;
#else
  while (atomic_exchange(&lock->held, 1)) {
  }
#endif
}

static inline void spin_unlock(spin_t* lock) { lock->held = 0; }
