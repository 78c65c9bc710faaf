// expect --memory sc: says "join of a thread that is detached"
// A worker detaches itself, and main joins it all the same.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>

static sem_t running;

static void* worker(void* unused) {
  pthread_detach(pthread_self());
  sem_post(&running);
  usleep(100000);
  return 0;
}

int main(void) {
  pthread_t thread;
  sem_init(&running, 0, 0);
  pthread_create(&thread, 0, worker, 0);
  sem_wait(&running);
  const int error = pthread_join(thread, 0);
  assert(error == 0);
}
