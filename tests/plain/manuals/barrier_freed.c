// expect --memory c++: data-race-freedom holds
// pthread_barrier_destroy waits for the others to leave, so one thread may free the barrier straight after its wait.
#include <pthread.h>
#include <stdlib.h>

static void* meet(void* barrier) {
  if (pthread_barrier_wait(barrier) == PTHREAD_BARRIER_SERIAL_THREAD) {
    pthread_barrier_destroy(barrier);
    free(barrier);
  }
  return 0;
}

int main(void) {
  pthread_barrier_t* const barrier = malloc(sizeof *barrier);
  pthread_barrier_init(barrier, 0, 2);
  pthread_t thread;
  pthread_create(&thread, 0, meet, barrier);
  meet(barrier);
  pthread_join(thread, 0);
}
