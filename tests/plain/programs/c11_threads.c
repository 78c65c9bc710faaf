// C11's threads, POSIX's barrier and once, keys, and results.
// expect: assertions holds
// expect: says "misuse of memory within one struct or stack frame"
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect -D EARLY: data-race-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
#include <threads.h>

static pthread_barrier_t barrier;
static once_flag flag = ONCE_FLAG_INIT;
static tss_t key;
static int slots[2];

static void make_key(void) { tss_create(&key, free); }

static int work(void* argument) {
  const int me = *(int*)argument;
  free(argument);
  call_once(&flag, make_key);
  tss_set(key, calloc(1, sizeof(int)));
  slots[me] = me + 1;
#ifndef EARLY
  pthread_barrier_wait(&barrier);
#endif
  thrd_exit(slots[1 - me] + *(int*)tss_get(key));
}

int main(void) {
  thrd_t threads[2];
  pthread_barrier_init(&barrier, NULL, 2);
  for (int i = 0; i < 2; ++i) {
    int* number = malloc(sizeof *number);
    *number = i;
    thrd_create(&threads[i], work, number);
  }
  for (int i = 0; i < 2; ++i) {
    int result;
    thrd_join(threads[i], &result);
    assert(result == 2 - i);
  }
}
