// A C lock that a function makes on the heap, beside a semaphore, a condition variable, a barrier and a once-flag, all
// by the names that POSIX gives its own.
// expect --lock mutex_lock --memory sc --use free: assertions holds
// expect --lock mutex_lock -DBROKEN --memory sc --use free: assertions violated
// expect --lock mutex_lock --memory sc --use nested: mutual-exclusion holds
// expect --memory sc: says "the barrier barrier_t, which --class chooses"
// expect --class barrier_t --memory sc: assertions holds
// expect --class barrier_t -DBROKEN --memory sc: assertions violated
// expect --class once_t: data-race-freedom holds
// expect --class once_t -DBROKEN --memory sc: says "returns before its function has ended"
// expect --class cond_t --memory sc: deadlock-freedom holds
// expect --class cond_t -DBROKEN --memory sc -n 3: deadlock-freedom violated
// expect --lock sema_wait --unlock sema_post --set value=2 -n 3 --memory sc: mutual-exclusion holds
// expect --lock sema_wait --unlock sema_post --set value=2 -n 3 -DBROKEN --memory sc: mutual-exclusion violated
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
  pthread_mutex_t inner;
  atomic_int is_held;
} mutex_t;

static inline mutex_t* mutex_create(void) { return (mutex_t*)calloc(1, sizeof(mutex_t)); }
static inline void mutex_destroy(mutex_t* mutex) { free(mutex); }
static inline void mutex_lock(mutex_t* mutex) { pthread_mutex_lock(&mutex->inner); }
static inline void mutex_unlock(mutex_t* mutex) {
  pthread_mutex_unlock(&mutex->inner);
#ifdef BROKEN
  mutex->is_held = 0;
#endif
}

typedef struct {
  atomic_int count;
} sema_t;

static inline void sema_init(sema_t* sema, int pshared, unsigned value) {
#ifdef BROKEN
  ++value;
#endif
  sema->count = (int)value;
  (void)pshared;
}
static inline void sema_wait(sema_t* sema) {
  for (int seen = sema->count; seen == 0 || !atomic_compare_exchange_strong(&sema->count, &seen, seen - 1);)
    seen = sema->count;
}
static inline void sema_post(sema_t* sema) { ++sema->count; }

typedef struct {
  pthread_cond_t inner;
} cond_t;

static inline int cond_wait(cond_t* cond, pthread_mutex_t* mutex) { return pthread_cond_wait(&cond->inner, mutex); }
static inline int cond_signal(cond_t* cond) { return pthread_cond_signal(&cond->inner); }
static inline int cond_broadcast(cond_t* cond) {
#ifdef BROKEN
  return pthread_cond_signal(&cond->inner);
#else
  return pthread_cond_broadcast(&cond->inner);
#endif
}

typedef struct {
  int size;
  atomic_int arrived;
  atomic_int sense;
} barrier_t;

static inline void barrier_init(barrier_t* barrier, unsigned count) { barrier->size = (int)count; }
static inline int barrier_wait(barrier_t* barrier) {
  const int sense = barrier->sense;
  if (++barrier->arrived == barrier->size) {
    barrier->arrived = 0;
    barrier->sense = !sense;
    return 1;
  }
#ifdef BROKEN
  while (barrier->sense == 0) {
  }
#else
  while (barrier->sense == sense) {
  }
#endif
  return 0;
}

typedef struct {
  atomic_int stage;
} once_t;

static inline void init_once(once_t* once, void (*function)(void)) {
  int fresh = 0;
  if (atomic_compare_exchange_strong(&once->stage, &fresh, 1)) {
    function();
    once->stage = 2;
  }
#ifndef BROKEN
  while (once->stage != 2) {
  }
#endif
}
