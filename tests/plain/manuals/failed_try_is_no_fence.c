// expect --memory tso: assertions violated
// expect --memory sc: assertions holds
// A sem_trywait that finds no permit makes only a load, so the store before it may still be in its buffer.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>

static sem_t empty;
static atomic_int wants[2], inside;

static void* contend(void* number) {
  const long me = (long)number;
  atomic_store_explicit(&wants[me], 1, memory_order_release);
  sem_trywait(&empty);
  if (!atomic_load_explicit(&wants[1 - me], memory_order_acquire)) ++inside;
  return 0;
}

int main(void) {
  sem_init(&empty, 0, 0);
  pthread_t thread;
  pthread_create(&thread, 0, contend, (void*)1);
  contend(0);
  pthread_join(thread, 0);
  assert(inside <= 1);
}
