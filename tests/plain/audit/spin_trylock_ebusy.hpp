// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// Correct: POSIX says that pthread_spin_trylock returns EBUSY when the lock is held.
#include <pthread.h>
#include <sched.h>

#include <cerrno>

struct Lock {
  pthread_spinlock_t spin;

  Lock() { pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE); }
  void lock() {
    while (pthread_spin_trylock(&spin) == EBUSY) sched_yield();
  }
  void unlock() { pthread_spin_unlock(&spin); }
};
