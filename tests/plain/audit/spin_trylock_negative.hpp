// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// Broken: pthread_spin_trylock reports failure as the positive number EBUSY, never as -1, so this lock never waits.
#include <pthread.h>
#include <sched.h>

struct Lock {
  pthread_spinlock_t spin;

  Lock() { pthread_spin_init(&spin, PTHREAD_PROCESS_PRIVATE); }
  void lock() {
    while (pthread_spin_trylock(&spin) < 0) sched_yield();
  }
  void unlock() { pthread_spin_unlock(&spin); }
};
