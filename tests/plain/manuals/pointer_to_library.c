// expect --memory sc: mutual-exclusion holds
// expect --memory sc -DBROKEN: mutual-exclusion violated
// expect --memory sc -DUNKNOWN: refused "calls 'getuid' through a pointer"
// The set-up keeps pointers to functions of the library. A call through one must not run the real function.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>

typedef struct {
  pthread_mutex_t mutex;
  int (*take)(pthread_mutex_t*);
} table_t;

void table_init(table_t* lock) {
#if defined(UNKNOWN)
  lock->take = dlsym(RTLD_DEFAULT, "getuid");
#elif defined(BROKEN)
  lock->take = pthread_mutex_trylock;
#else
  lock->take = pthread_mutex_lock;
#endif
}

void table_lock(table_t* lock) { lock->take(&lock->mutex); }
void table_unlock(table_t* lock) { pthread_mutex_unlock(&lock->mutex); }
