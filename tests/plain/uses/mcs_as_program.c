// An MCS lock whose threads run for ever, as a program with marks. With BROKEN unlock does not wait for a late link.
// expect -DN=3 --memory sc: starvation-freedom holds
// expect -DN=3 --memory sc: says "bypass 2"
// expect -DN=3 --memory sc --disable symmetry: says "bypass 2"
// expect -DN=3 -DBROKEN --memory sc: starvation-freedom violated
#include <lockcheck/specs/marks.h>
#include <pthread.h>
#include <stdatomic.h>
#ifndef N
#define N 2
#endif
struct node {
  _Atomic(struct node*) next;
  atomic_int wait;
};
static _Atomic(struct node*) tail;
static struct node nodes[N];
static void* work(void* argument) {
  struct node* me = argument;
  for (;;) {
    lockcheck_want_on(&tail);
    me->next = 0;
    me->wait = 1;
    struct node* before = atomic_exchange(&tail, me);
    if (before) {
      before->next = me;
      while (me->wait) {
      }
    }
    lockcheck_enter_on(&tail);
    lockcheck_leave_on(&tail);
    struct node* last = me;
    if (!atomic_compare_exchange_strong(&tail, &last, 0)) {
#ifdef BROKEN
      if (me->next) me->next->wait = 0;
#else
      while (!me->next) {
      }
      me->next->wait = 0;
#endif
    }
  }
}
int main(void) {
  pthread_t t[N];
  for (int i = 0; i < N; ++i) pthread_create(&t[i], 0, work, &nodes[i]);
  for (int i = 0; i < N; ++i) pthread_join(t[i], 0);
}
