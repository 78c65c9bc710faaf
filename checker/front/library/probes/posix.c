/* The fields of the C library's mutexes, conditions and reader-writer locks, which its headers lay out. */
#define _GNU_SOURCE
#include <errno.h>
#include <lockcheck/checker/front/library/probes/probe.h>

enum { kNoSignal = 1, kReaderWrites };

static pthread_mutex_t nesting = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static pthread_mutex_t checking = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
static int arrived;
static int count;

static void* meet(void* argument) {
  pthread_mutex_lock(&checking);
  assert(pthread_mutex_lock(&checking) == EDEADLK);
  if (++arrived == 2 && lockcheck_fault() != kNoSignal) pthread_cond_signal(&changed);
  while (arrived < 2) pthread_cond_wait(&changed, &checking);
  pthread_mutex_unlock(&checking);
  lockcheck_fault() == kReaderWrites ? pthread_rwlock_rdlock(&shared) : pthread_rwlock_wrlock(&shared);
  ++count;
  pthread_rwlock_unlock(&shared);
  return argument;
}

int main(void) {
  for (int depth = 0; depth < 2; ++depth) assert(pthread_mutex_trylock(&nesting) == 0);
  for (int depth = 0; depth < 2; ++depth) assert(pthread_mutex_unlock(&nesting) == 0);
  run_twice(meet);
  return 0;
}
