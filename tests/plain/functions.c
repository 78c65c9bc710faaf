// Several locks as C functions. The types say what to pass.
// expect: refused "--lock mcs_acquire --unlock mcs_release"
// expect: refused "--lock rw_wrlock --lock-shared rw_rdlock --try-lock-shared rw_tryrdlock --unlock rw_unlock"
// expect --lock mcs_acquire --memory sc: says "mcs_acquire(node, lock) and mcs_release(node, lock)"
// expect --lock mcs_acquire --memory sc: starvation-freedom holds
// expect --lock rw_wrlock: says "rw_create(), rw_wrlock(lock)"
// expect --lock rw_wrlock: mutual-exclusion holds
// expect --try-lock tas --unlock CLEAR --memory sc: mutual-exclusion holds
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct qnode {
  struct qnode* _Atomic next;
  atomic_int waits;
};
typedef struct qnode* _Atomic queue;

void mcs_acquire(struct qnode* me, queue* tail) {
  me->next = NULL;
  me->waits = 1;
  struct qnode* before = atomic_exchange(tail, me);
  if (before == NULL) return;
  before->next = me;
  while (me->waits) {
  }
}

void mcs_release(struct qnode* me, queue* tail) {
  struct qnode* last = me;
  if (atomic_compare_exchange_strong(tail, &last, NULL)) return;
  while (me->next == NULL) {
  }
  me->next->waits = 0;
}

typedef pthread_rwlock_t* rw_handle;

rw_handle rw_create(void) {
  rw_handle lock = malloc(sizeof *lock);
  pthread_rwlock_init(lock, NULL);
  return lock;
}
void rw_wrlock(rw_handle lock) { pthread_rwlock_wrlock(lock); }
void rw_rdlock(rw_handle lock) { pthread_rwlock_rdlock(lock); }
int rw_tryrdlock(rw_handle lock) { return pthread_rwlock_tryrdlock(lock); }
void rw_unlock(rw_handle lock) { pthread_rwlock_unlock(lock); }

int tas(volatile unsigned char* byte) { return __sync_lock_test_and_set(byte, 1); }
#define CLEAR(byte) __sync_lock_release(byte)
