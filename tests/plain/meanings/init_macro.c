// A zeroed lock is taken, so it needs its init, which is a macro.
// expect --memory sc: deadlock-freedom holds
#include <stdatomic.h>
typedef struct {
  atomic_int f;
} mx_t;
#define mx_init(m) atomic_init(&(m)->f, 1)
#define MX_INITIALIZER \
  { 1 }
void mx_lock(mx_t* m) {
  while (!atomic_exchange(&m->f, 0))
    ;
}
void mx_unlock(mx_t* m) { m->f = 1; }
