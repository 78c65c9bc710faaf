// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// Broken: tv_nsec must be below a second. On a held mutex the call returns EINVAL at once, which lock() takes for
// success.
#include <pthread.h>

#include <cerrno>
#include <ctime>

struct Lock {
  pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

  void lock() {
    const timespec deadline{0, 1'500'000'000};
    while (pthread_mutex_timedlock(&mutex, &deadline) == ETIMEDOUT) {
    }
  }
  void unlock() { pthread_mutex_unlock(&mutex); }
};
