// expect --memory sc: says "depends on needs_lock, which was never set"
// A worker skips the mutex if a local that one path never sets happens to be zero.
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int total;

static void* add(void* is_alone) {
  int needs_lock;
  if (is_alone) needs_lock = 0;
  if (needs_lock) pthread_mutex_lock(&mutex);
  ++total;
  if (needs_lock) pthread_mutex_unlock(&mutex);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, add, 0);
  add(0);
  pthread_join(thread, 0);
  assert(total == 2);
}
