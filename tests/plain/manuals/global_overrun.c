// expect --memory sc: says "index 2 is outside the array"
// Three workers each note their turn in a table of two. The third writes past its end.
#include <pthread.h>
#include <stddef.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int turns;
static long order[2];

static void* worker(void* number) {
  pthread_mutex_lock(&mutex);
  order[turns++] = (long)number;
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  pthread_t threads[3];
  for (long i = 0; i < 3; ++i) pthread_create(&threads[i], NULL, worker, (void*)i);
  for (int i = 0; i < 3; ++i) pthread_join(threads[i], NULL);
}
