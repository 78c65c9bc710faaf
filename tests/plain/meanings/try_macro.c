// Only the try is broken, and it is a macro.
// expect --memory sc: mutual-exclusion violated
#include <stdatomic.h>
typedef struct {
  atomic_int h;
} spinlock_t;
static inline void spin_lock(spinlock_t* m) {
  while (atomic_exchange(&m->h, 1))
    ;
}
static inline void spin_unlock(spinlock_t* m) { m->h = 0; }
#define spin_trylock(m) ((m)->h ? 0 : ((m)->h = 1, 1))
