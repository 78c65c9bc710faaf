// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// The lock word is relaxed, so only the semaphore could order two critical sections. When both sem_trywait calls
// fail, nothing does: a failed try has no effect and need not synchronise. The sections race.
#include <semaphore.h>

#include <atomic>

struct Lock {
  std::atomic<int> held{0};
  sem_t wakeups;

  Lock() { sem_init(&wakeups, 0, 0); }
  void lock() {
    while (held.exchange(1, std::memory_order_relaxed)) sem_wait(&wakeups);
    sem_trywait(&wakeups);  // drop a stale wake-up
  }
  void unlock() {
    sem_trywait(&wakeups);  // likewise
    held.store(0, std::memory_order_relaxed);
    sem_post(&wakeups);
  }
};
