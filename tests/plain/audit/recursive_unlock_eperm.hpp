// expect --memory sc --property assertions: assertions holds
// Correct: POSIX says that unlocking a recursive mutex that the thread does not own returns EPERM. unlock() uses
// that to drop every level.
#include <pthread.h>

struct Lock {
  pthread_mutex_t mutex = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

  void lock() {
    pthread_mutex_lock(&mutex);
    pthread_mutex_lock(&mutex);
  }
  void unlock() {
    while (pthread_mutex_unlock(&mutex) == 0) {
    }
  }
};
