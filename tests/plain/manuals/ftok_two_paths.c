// expect --memory sc: assertions passes
// Keys made from two different folders name two different sets.
#include <assert.h>
#include <sys/sem.h>

int main(void) {
  const int full = semget(ftok(".", 'q'), 1, IPC_CREAT | 0600);
  const int empty = semget(ftok("..", 'q'), 1, IPC_CREAT | 0600);
  semctl(full, 0, SETVAL, 0);
  semctl(empty, 0, SETVAL, 3);
  const int items = semctl(full, 0, GETVAL);
  semctl(full, 0, IPC_RMID);
  semctl(empty, 0, IPC_RMID);
  assert(items == 0);
}
