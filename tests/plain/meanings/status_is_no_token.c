// What the way in returns is a status, and the way out wants the thread's number.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc: says "pet_unlock(lock, id)"
#include <stdatomic.h>
typedef struct {
  atomic_int want[2], turn;
} pet_t;
int pet_lock(pet_t* l, int self) {
  l->want[self] = 1;
  l->turn = 1 - self;
  while (l->want[1 - self] && l->turn == 1 - self)
    ;
  return 0;
}
int pet_unlock(pet_t* l, int tid) {
  l->want[tid] = 0;
  return 0;
}
