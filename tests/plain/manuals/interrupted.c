// expect -DCASE=1 --memory sc: says "as with --eintr"
// expect -DCASE=1 --memory sc --eintr: says "a signal interrupts it"
// expect -DCASE=2 --memory sc --eintr --no-spurious: assertions violated
// expect -DCASE=3 --memory sc --eintr: assertions violated
// expect -DCASE=4 --memory sc --eintr: deadlock-freedom holds
// Only the last case tries again after a signal.
#include <assert.h>
#include <errno.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/sem.h>
#include <sys/syscall.h>
#include <unistd.h>

static atomic_int word;
static int set;

static void* wake(void* unused) {
  word = 1;
  syscall(SYS_futex, &word, FUTEX_WAKE, 1, 0, 0, 0);
  semop(set, &(struct sembuf){0, 1, 0}, 1);
  return unused;
}

int main(void) {
  set = semget(IPC_PRIVATE, 1, 0600);
  pthread_t thread;
  pthread_create(&thread, 0, wake, 0);
#if CASE == 1
  assert(usleep(10) == 0);
#elif CASE == 2
  assert(syscall(SYS_futex, &word, FUTEX_WAIT, 0, 0, 0, 0) == 0 || errno == EAGAIN);
#else
  while (semop(set, &(struct sembuf){0, -1, 0}, 1) != 0) assert(CASE == 4 && errno == EINTR);
#endif
  pthread_join(thread, 0);
}
