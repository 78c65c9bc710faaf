// N threads each fill a private buffer, and then add its sum to a log under one pthread mutex.
// expect --main --memory c++ -DN=6: deadlock-freedom holds
// expect --main --memory c++ -DN=6: data-race-freedom holds
// expect --main --memory c++ -DN=6: assertions holds
// expect --main --memory c++ -DN=3 -DBROKEN: data-race-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stddef.h>

#ifndef N
#define N 3
#endif
enum { WORDS = 4 };

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static int buffers[N][WORDS], entries[N], length;

static void* work(void* number) {
  int me = (int)(long)number, sum = 0;
  for (int w = 0; w < WORDS; ++w) buffers[me][w] = me + 1;
  for (int w = 0; w < WORDS; ++w) sum += buffers[me][w];
  pthread_mutex_lock(&guard);
  entries[length] = sum;
#ifdef BROKEN
  pthread_mutex_unlock(&guard);
  length += 1;
#else
  length += 1;
  pthread_mutex_unlock(&guard);
#endif
  return NULL;
}

int main(void) {
  pthread_t threads[N];
  for (long i = 0; i < N; ++i) pthread_create(&threads[i], NULL, work, (void*)i);
  for (int i = 0; i < N; ++i) pthread_join(threads[i], NULL);
  int sum = 0;
  for (int i = 0; i < N; ++i) sum += entries[i];
  assert(length == N && sum == WORDS * N * (N + 1) / 2);
}
