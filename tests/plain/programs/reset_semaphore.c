// A thread takes the only permit away by initialising the semaphore again. Main could still pass on the old count, but
// need not.
// expect --memory sc: deadlock-freedom violated
// expect --memory c++: deadlock-freedom violated
#include <pthread.h>
#include <semaphore.h>

static sem_t permits;

static void* reset(void* unused) {
  sem_init(&permits, 0, 0);
  return unused;
}

int main(void) {
  pthread_t thread;
  sem_init(&permits, 0, 1);
  pthread_create(&thread, NULL, reset, NULL);
  sem_wait(&permits);
  pthread_join(thread, NULL);
}
