// The block that init allocates can come back from malloc once it is freed, so its address tells nothing.
// expect --memory sc: assertions violated
// expect --memory sc -DKEEP: assertions holds
#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
  atomic_int held;
  long* first;
  long* current;
} renewing_t;

void renewing_init(renewing_t* lock) { lock->first = lock->current = malloc(sizeof(long)); }

void renewing_lock(renewing_t* lock) {
  while (atomic_exchange(&lock->held, 1)) {
  }
  long* const old = lock->current;
  lock->current = malloc(sizeof(long));
  assert(lock->current != lock->first);
#ifdef KEEP
  if (old == lock->first) return;
#endif
  free(old);
}

void renewing_unlock(renewing_t* lock) { atomic_store(&lock->held, 0); }
