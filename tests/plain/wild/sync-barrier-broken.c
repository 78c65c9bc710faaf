// expect --memory c++ --property deadlock-freedom: deadlock-freedom violated
// A futex lock on __sync builtins. Broken: __sync_lock_release is only a release, so the load of `sleepers` can
// pass it and a wake-up is lost.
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
  __sync_lock_release(&word);
  if (__atomic_load_n(&sleepers, __ATOMIC_RELAXED) != 0) syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0);
}
