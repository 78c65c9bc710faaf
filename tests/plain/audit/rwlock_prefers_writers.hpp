// expect --memory sc --property deadlock-freedom: deadlock-freedom violated
// A reader takes a writer-preferring rwlock twice. A writer that arrives in between waits for the first hold and
// blocks the second, so both sleep for ever: see pthread_rwlockattr_setkind_np(3).
#include <pthread.h>

struct Lock {
  pthread_rwlock_t rw = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

  void lock() { pthread_rwlock_wrlock(&rw); }
  void unlock() { pthread_rwlock_unlock(&rw); }
  void lock_shared() {
    pthread_rwlock_rdlock(&rw);
    pthread_rwlock_rdlock(&rw);
  }
  void unlock_shared() {
    pthread_rwlock_unlock(&rw);
    pthread_rwlock_unlock(&rw);
  }
};
