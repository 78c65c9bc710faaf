// expect --memory sc: mutual-exclusion holds
// expect -DBROKEN --memory sc: mutual-exclusion violated
// A thread's waiter record comes from an arena that is mapped at first need. With BROKEN its flag is not reset.
#include <stdatomic.h>
#include <stddef.h>
#include <sys/mman.h>

typedef struct record {
  _Atomic(struct record*) next;
  atomic_int go;
} record;
typedef struct {
  _Atomic(record*) last;
} chain;
static _Thread_local record* mine;

void chain_lock(chain* l) {
  if (!mine) mine = mmap(NULL, 65536, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mine->next = NULL;
#ifndef BROKEN
  mine->go = 0;
#endif
  record* before = atomic_exchange(&l->last, mine);
  if (!before) return;
  before->next = mine;
  while (!mine->go) {
  }
}
void chain_unlock(chain* l) {
  record* self = mine;
  if (atomic_compare_exchange_strong(&l->last, &self, NULL)) return;
  while (!mine->next) {
  }
  mine->next->go = 1;
}
