// The lock is a copy of a local, one field of which was never set.
// expect --memory sc: says "depends on avail, which was never set"
// expect --memory sc: mutual-exclusion holds
#include <stdatomic.h>
typedef struct {
  int avail;
  int spins;
} mx_t;
mx_t mx_create(void) {
  mx_t m;
  m.spins = 0;
  return m;
}
void mx_lock(mx_t* m) {
  while (!__atomic_exchange_n(&m->avail, 0, __ATOMIC_SEQ_CST))
    ;
}
void mx_unlock(mx_t* m) { __atomic_store_n(&m->avail, 1, __ATOMIC_SEQ_CST); }
