// expect --memory sc --eintr -DBROKEN: mutual-exclusion violated
// expect --memory sc --eintr: mutual-exclusion holds
// A lock on a POSIX semaphore. sem_wait fails with EINTR when a signal handler runs, and BROKEN then goes in without a
// permit.
#include <semaphore.h>
#include <cerrno>

class SemaphoreLock {
 public:
  SemaphoreLock() { sem_init(&permits_, 0, 1); }
  void lock() {
#ifdef BROKEN
    sem_wait(&permits_);
#else
    while (sem_wait(&permits_) != 0 && errno == EINTR) {
    }
#endif
  }
  void unlock() { sem_post(&permits_); }

 private:
  sem_t permits_;
};
