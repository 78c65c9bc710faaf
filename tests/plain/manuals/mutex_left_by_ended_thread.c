// expect --memory sc: deadlock-freedom violated
// A worker ends with a recursive mutex still locked, so the next worker waits for ever.
#include <pthread.h>

static pthread_mutex_t mutex;
static int entries;

static void* add(void* is_valid) {
  pthread_mutex_lock(&mutex);
  if (!is_valid) return 0;
  ++entries;
  pthread_mutex_unlock(&mutex);
  return 0;
}

int main(void) {
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_init(&mutex, &kind);
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  pthread_join(thread, 0);
  pthread_create(&thread, 0, add, &entries);
  pthread_join(thread, 0);
}
