/* Each thread writes the number of its round, goes through the barrier, and reads what some thread has written. */
#include <lockcheck/checker/front/clients/primitives/client.h>

/* A thread may write for the next round while another still reads, so there are two rows. */
static int lockcheck_rounds[2][16];

static void lockcheck_set_up(void) {}

int lockcheck_operate(void* lockcheck_object, void* lockcheck_node, int lockcheck_id, int lockcheck_round) {
  const int lockcheck_call = lockcheck_pick(LOCKCHECK_CALLS);
  int lockcheck_other;
  lockcheck_rounds[lockcheck_round % 2][lockcheck_id] = lockcheck_round + 1;
  LOCKCHECK_CALL(lockcheck_call);
  /* A thread may also read nothing. It then goes on past a fault, which shows whether the barrier hangs later. */
  lockcheck_other = lockcheck_pick(lockcheck_threads);
  if (lockcheck_other != lockcheck_id && lockcheck_rounds[lockcheck_round % 2][lockcheck_other] != lockcheck_round + 1)
    lockcheck_fail("the thread has passed the barrier, and another is not in the same phase");
  return (lockcheck_round + 1) % 4;
}
