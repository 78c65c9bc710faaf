// The init stores the address of a new lock.
// expect --memory sc: deadlock-freedom holds
// expect --memory sc: says "mx_init(&lock)"
#include <stdatomic.h>
#include <stdlib.h>
struct mx {
  atomic_int f;
};
typedef struct mx* mx_t;
int mx_init(mx_t* m) {
  *m = malloc(sizeof **m);
  (*m)->f = 1;
  return 0;
}
void mx_lock(mx_t m) {
  while (!atomic_exchange(&m->f, 0))
    ;
}
void mx_unlock(mx_t m) { m->f = 1; }
