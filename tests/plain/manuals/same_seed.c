// expect --memory sc: assertions passes
// The consumer checks an item by drawing it again from the producer's seed.
#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

static int item;

static void* produce(void* unused) {
  unsigned seed = 42;
  item = rand_r(&seed);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, produce, 0);
  pthread_join(thread, 0);
  unsigned seed = 42;
  assert(item == rand_r(&seed));
}
