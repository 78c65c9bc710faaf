// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// A futex condition variable in which each waiter sleeps on a value of its own, which no other thread writes.
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int word;
static int turn, moves;

static void condition_wait(int token) {
  __atomic_store_n(&word, token, __ATOMIC_SEQ_CST);
  pthread_mutex_unlock(&mutex);
  syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, token, NULL);
  pthread_mutex_lock(&mutex);
}

static void condition_signal(void) {
  __atomic_store_n(&word, 0, __ATOMIC_SEQ_CST);
  syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, NULL);
}

static void* player(void* argument) {
  const int me = (int)(long)argument;
  pthread_mutex_lock(&mutex);
  for (int round = 0; round < 2; ++round) {
    while (turn != me) condition_wait(me + 1);
    ++moves;
    turn = 1 - me;
    condition_signal();
  }
  pthread_mutex_unlock(&mutex);
  return NULL;
}

int main(void) {
  pthread_t threads[2];
  for (long i = 0; i < 2; ++i) pthread_create(&threads[i], NULL, player, (void*)i);
  for (int i = 0; i < 2; ++i) pthread_join(threads[i], NULL);
  assert(moves == 4);
  return 0;
}
