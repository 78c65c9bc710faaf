// The assertions come after millions of turns on a local, and on globals that no other thread changes.
// expect --memory sc: assertions holds
// expect --memory c++: data-race-freedom holds
// expect --memory sc -DSHORT_BY=1: assertions violated
// expect --memory c++ -DPEEK: data-race-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef SHORT_BY
#define SHORT_BY 0
#endif

#ifdef PEEK
#define TURNS 1500
#else
#define TURNS 2000000
#endif

static int turns = TURNS;
static long total;
static atomic_int done;

static void* count(void* unused) {
  for (int turn = 0; turn < turns; ++turn) total += 2;
  done = 1;
  assert(total == 2 * (turns - SHORT_BY));
#ifdef PEEK
  total = 0;
#endif
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, count, 0);
  long sum = 0;
  for (int turn = 0; turn < turns; ++turn) sum += turn % 2;
  assert(sum == turns / 2);
#ifdef PEEK
  if (done) assert(total >= 0);
#endif
  pthread_join(thread, 0);
}
