// expect --memory sc: assertions violated
// A new thread may get the handle of a detached one that has ended, and so seem to own what that one has left.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static _Atomic pthread_t owner;

static void* take(void* unused) {
  assert(!pthread_equal(owner, pthread_self()));
  owner = pthread_self();
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, take, 0);
  pthread_detach(thread);
  pthread_create(&thread, 0, take, 0);
  pthread_join(thread, 0);
}
