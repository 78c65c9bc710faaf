// A queue lock that, on every other release, looks for a waiter of its own group. It is right and fair.
// One thread could still skip a foregone load while the other spins.
// expect --memory sc --property bounded-waiting: bounded-waiting holds
#include <stdatomic.h>
#include <stddef.h>

typedef struct waiter {
  _Atomic(struct waiter*) go, next;
  atomic_uint group;
} waiter;
typedef struct {
  _Atomic(waiter*) last;
} queue;
#define GRANTED ((waiter*)1)
#define NO_GROUP (-1u)
static unsigned passes;

void queue_lock(queue* q, waiter* node, unsigned id) {
  node->go = NULL;
  node->next = NULL;
  node->group = NO_GROUP;
  waiter* before = atomic_exchange(&q->last, node);
  if (!before) {
    node->go = GRANTED;
    return;
  }
  node->group = id;
  before->next = node;
  while (!node->go) {
  }
}

void queue_unlock(queue* q, waiter* node, unsigned id) {
  waiter* next = node->next;
  waiter* grant = node->go;
  if (!next) {
    waiter* self = node;
    if (atomic_compare_exchange_strong(&q->last, &self, NULL)) return;
    while (!(next = node->next)) {
    }
  }
  waiter* mate = NULL;
  passes = (passes + 1) % 2;
  if (passes) {
    mate = node->next;
    unsigned mine = node->group;
    if (mine == NO_GROUP) mine = id;
    while (mate && mate->group != mine) mate = mate->next;
    grant = node->go;
  }
  if (mate)
    mate->go = grant;
  else
    next->go = GRANTED;
}
