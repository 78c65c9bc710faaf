// expect --memory tso: assertions violated
// Each thread locks its own recursive mutex a second time between its store and its load; glibc only counts, with no
// fence.
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t own[2] = {PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP, PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
static atomic_int wants[2], inside;

static void* contend(void* number) {
  const long me = (long)number;
  pthread_mutex_lock(&own[me]);
  atomic_store_explicit(&wants[me], 1, memory_order_release);
  pthread_mutex_lock(&own[me]);
  if (!atomic_load_explicit(&wants[1 - me], memory_order_acquire)) ++inside;
  pthread_mutex_unlock(&own[me]);
  pthread_mutex_unlock(&own[me]);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, contend, (void*)1);
  contend(0);
  pthread_join(thread, 0);
  assert(inside <= 1);
}
