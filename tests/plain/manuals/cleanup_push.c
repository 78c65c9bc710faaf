// expect --memory sc: assertions passes
// The mutex is released by a handler of pthread_cleanup_push.
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void release(void* held) { pthread_mutex_unlock(held); }

static void* add(void* unused) {
  pthread_mutex_lock(&mutex);
  pthread_cleanup_push(release, &mutex);
  ++total;
  pthread_cleanup_pop(1);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
  assert(total == 2);
}
