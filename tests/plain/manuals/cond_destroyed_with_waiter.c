// expect --memory sc: says "a condition is destroyed while a thread waits on it"
// A condition is destroyed while a thread still waits on it; glibc's pthread_cond_destroy then never returns.
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t work = PTHREAD_COND_INITIALIZER, parked = PTHREAD_COND_INITIALIZER;
static int idle, jobs;

static void* worker(void* unused) {
  pthread_mutex_lock(&mutex);
  idle = 1;
  pthread_cond_signal(&parked);
  while (jobs == 0) pthread_cond_wait(&work, &mutex);
  pthread_mutex_unlock(&mutex);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_mutex_lock(&mutex);
  while (!idle) pthread_cond_wait(&parked, &mutex);
  pthread_cond_destroy(&work);
  return 0;
}
