// Readers first, for ever. The mistake is to count the readers with no mutex.
// expect: mutual-exclusion holds
// expect: deadlock-freedom holds
// expect: data-race-freedom holds
// expect: starvation-freedom violated
// expect -D MISTAKE --memory sc --property mutual-exclusion --bound values=4: mutual-exclusion violated
#include <lockcheck/specs/marks.h>
#include <pthread.h>
#include <semaphore.h>

sem_t mutex, room;
int readers, data;

#ifdef MISTAKE
#define GUARDED(statement) statement
#else
#define GUARDED(statement) \
  sem_wait(&mutex);        \
  statement;               \
  sem_post(&mutex)
#endif

void* reader(void* unused) {
  for (;;) {
    lockcheck_want();
    GUARDED(if (++readers == 1) sem_wait(&room));
    lockcheck_enter_shared();
    volatile int seen = data;
    lockcheck_leave();
    GUARDED(if (--readers == 0) sem_post(&room));
  }
}

void* writer(void* unused) {
  for (;;) {
    lockcheck_want();
    sem_wait(&room);
    lockcheck_enter();
    data = !data;
    lockcheck_leave();
    sem_post(&room);
  }
}

int main(void) {
  pthread_t thread;
  sem_init(&mutex, 0, 1);
  sem_init(&room, 0, 1);
  for (int i = 0; i < 3; i++) pthread_create(&thread, NULL, i < 2 ? reader : writer, NULL);
  pthread_exit(NULL);
}
