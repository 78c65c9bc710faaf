// Of two threads that ask for the set of one key with IPC_EXCL, exactly one makes it.
// expect --memory sc: assertions holds
// expect --memory sc -D EXCLUSIVE=0: assertions violated
// expect --memory sc -D AGAIN: refused "uses the key of a set that it has removed"
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <sys/sem.h>

#ifndef EXCLUSIVE
#define EXCLUSIVE IPC_EXCL
#endif

int made[2];

void* open_set(void* result) {
  *(int*)result = semget(42, 1, IPC_CREAT | EXCLUSIVE | 0600) >= 0;
  assert(*(int*)result || errno == EEXIST);
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, open_set, &made[0]);
  open_set(&made[1]);
  pthread_join(thread, NULL);
  assert(made[0] + made[1] == 1);
  semctl(semget(42, 0, 0), 0, IPC_RMID);
#ifdef AGAIN
  semget(42, 1, IPC_CREAT | 0600);
#endif
  return 0;
}
