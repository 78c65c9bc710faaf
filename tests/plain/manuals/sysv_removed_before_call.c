// expect --memory sc: assertions violated
// A worker takes EIDRM as the sign to stop, but a set that was removed before the call gives EINVAL.
#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <sys/sem.h>

static int set;

static void* worker(void* unused) {
  struct sembuf take = {0, -1, 0};
  while (semop(set, &take, 1) == 0) {
  }
  assert(errno == EIDRM);
  return 0;
}

int main(void) {
  pthread_t thread;
  set = semget(IPC_PRIVATE, 1, IPC_CREAT | 0600);
  pthread_create(&thread, 0, worker, 0);
  semctl(set, 0, IPC_RMID);
  pthread_join(thread, 0);
}
