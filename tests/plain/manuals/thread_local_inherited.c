// expect --memory sc: assertions violated
// The second worker relies on a thread_local that only the first has set; each new thread starts with a fresh one.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static _Thread_local atomic_int session;

static void* opener(void* unused) {
  session = 7;
  return 0;
}

static void* user(void* unused) {
  assert(session == 7);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, opener, 0);
  pthread_join(thread, 0);
  pthread_create(&thread, 0, user, 0);
  pthread_join(thread, 0);
}
