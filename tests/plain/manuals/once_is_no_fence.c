// expect --memory tso: assertions violated
// Between raising its flag and reading the other's, each thread calls a pthread_once that is done: one load, and no
// fence.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static atomic_int wants[2], inside;

static void set_up(void) {}

static void* contend(void* number) {
  const long me = (long)number;
  atomic_store_explicit(&wants[me], 1, memory_order_release);
  pthread_once(&once, set_up);
  if (!atomic_load_explicit(&wants[1 - me], memory_order_acquire)) ++inside;
  return 0;
}

int main(void) {
  pthread_once(&once, set_up);
  pthread_t thread;
  pthread_create(&thread, 0, contend, (void*)1);
  contend(0);
  pthread_join(thread, 0);
  assert(inside <= 1);
}
