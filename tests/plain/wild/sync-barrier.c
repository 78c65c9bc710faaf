// expect --memory c++ --property deadlock-freedom: deadlock-freedom passes
// A futex lock that relies on GCC's promise that __sync_fetch_and_* is a full barrier: the load of `sleepers` in
// unlock cannot pass the clearing of `word`. Correct.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

static int word;
static int sleepers;

void lockcheck_lock(int id) {
  while (!__sync_bool_compare_and_swap(&word, 0, 1)) {
    __sync_fetch_and_add(&sleepers, 1);
    syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 1, 0, 0, 0);
    __sync_fetch_and_sub(&sleepers, 1);
  }
}

void lockcheck_unlock(int id) {
  __sync_fetch_and_and(&word, 0);
  if (__atomic_load_n(&sleepers, __ATOMIC_RELAXED) != 0) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0);
}
