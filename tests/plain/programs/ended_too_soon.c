// Something ends, or is given up, while another thread may still use it.
// expect --memory sc -D FAULT=1: says "a semaphore that is destroyed"
// expect --memory sc -D FAULT=2: says "a condition that is not initialised, or is destroyed"
// expect --memory sc -D FAULT=3: says "a lock is destroyed while it is held"
// expect --memory sc -D FAULT=4: says "join of a thread that is detached"
// expect --memory sc -D FAULT=5: says "a stack frame that has ended"
// expect --memory sc -D FAULT=0: assertions holds
#include <pthread.h>
#include <semaphore.h>

sem_t semaphore;
pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void* use_all(void* local) {
  sem_post(&semaphore);
  pthread_cond_signal(&condition);
  *(int*)local = 1;
  pthread_mutex_lock(&mutex);
  return NULL;
}

int main(void) {
  int local = 0;
  pthread_t thread;
  sem_init(&semaphore, 0, 0);
  pthread_create(&thread, NULL, use_all, &local);
  if (FAULT == 1) sem_destroy(&semaphore);
  if (FAULT == 2) pthread_cond_destroy(&condition);
  if (FAULT == 4) pthread_detach(thread);
  if (FAULT == 5) pthread_exit(NULL);
  pthread_join(thread, NULL);
  if (FAULT == 3) pthread_mutex_destroy(&mutex);
}
