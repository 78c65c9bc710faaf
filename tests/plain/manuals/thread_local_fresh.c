// expect --memory sc: assertions passes
// Workers run one after another, and each counts in its own thread_local, which main reads through a pointer.
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>

static _Thread_local int handled;
static int* counter;
static sem_t published, collected;

static void* worker(void* unused) {
  ++handled;
  counter = &handled;
  sem_post(&published);
  sem_wait(&collected);
  return 0;
}

int main(void) {
  sem_init(&published, 0, 0);
  sem_init(&collected, 0, 0);
  for (int round = 0; round < 2; ++round) {
    pthread_t thread;
    pthread_create(&thread, 0, worker, 0);
    sem_wait(&published);
    assert(*counter == 1);
    sem_post(&collected);
    pthread_join(thread, 0);
  }
}
