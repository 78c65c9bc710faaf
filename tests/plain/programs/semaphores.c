// A bounded buffer on three semaphores, of POSIX or of System V. The mistake is to take the mutex first.
// expect: assertions holds
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect -D SYSTEM_V: assertions holds
// expect -D SYSTEM_V: deadlock-freedom holds
// expect -D SYSTEM_V: data-race-freedom holds
// expect -D MISTAKE --memory sc: deadlock-freedom violated
// expect -D MISTAKE -D SYSTEM_V --memory sc: deadlock-freedom violated
// expect -D MISTAKE -D SYSTEM_V --memory sc: says "waits for semaphores 0, which is [0, "
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/sem.h>

enum { MUTEX, EMPTY, FULL, SIZE = 2, ITEMS = 5 };
int buffer[SIZE], in, out;

#ifdef SYSTEM_V
int set;
void change(int which, int by) {
  struct sembuf operation = {which, by, 0};
  semop(set, &operation, 1);
}
void down(int which) { change(which, -1); }
void up(int which) { change(which, 1); }
void init(int which, int value) {
  if (which == 0) set = semget(IPC_PRIVATE, 3, IPC_CREAT | 0600);
  semctl(set, which, SETVAL, value);
}
#else
sem_t semaphores[3];
void down(int which) { sem_wait(&semaphores[which]); }
void up(int which) { sem_post(&semaphores[which]); }
void init(int which, int value) { sem_init(&semaphores[which], 0, value); }
#endif

void* producer(void* unused) {
  for (int item = 0; item < ITEMS; item++) {
    down(EMPTY);
    down(MUTEX);
    buffer[in] = item;
    in = (in + 1) % SIZE;
    up(MUTEX);
    up(FULL);
  }
  return NULL;
}

void* consumer(void* unused) {
  for (int item = 0; item < ITEMS; item++) {
#ifdef MISTAKE
    down(MUTEX);
    down(FULL);
#else
    down(FULL);
    down(MUTEX);
#endif
    assert(buffer[out] == item);
    out = (out + 1) % SIZE;
    up(MUTEX);
    up(EMPTY);
  }
  return NULL;
}

int main(void) {
  pthread_t one, other;
  init(MUTEX, 1);
  init(EMPTY, SIZE);
  init(FULL, 0);
  pthread_create(&one, NULL, producer, NULL);
  pthread_create(&other, NULL, consumer, NULL);
  pthread_join(one, NULL);
  pthread_join(other, NULL);
  return 0;
}
