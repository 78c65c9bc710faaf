/* Each thread calls the flag twice, and each time reads what the function has written. */
#include <lockcheck/checker/front/clients/primitives/client.h>

static int lockcheck_runs;
static int lockcheck_is_initialised;

static void lockcheck_set_up(void) { lockcheck_runs = lockcheck_is_initialised = 0; }

static void lockcheck_initialise(void) {
  if (lockcheck_runs++ != 0) lockcheck_fail("the function of the once-flag runs twice");
  lockcheck_linger();
  lockcheck_is_initialised = 1;
}

static void lockcheck_initialise_with(void* lockcheck_argument) { lockcheck_initialise(); }

int lockcheck_operate(void* lockcheck_object, void* lockcheck_node, int lockcheck_id, int lockcheck_round) {
  const int lockcheck_call = lockcheck_pick(LOCKCHECK_CALLS);
  LOCKCHECK_CALL(lockcheck_call);
  if (!lockcheck_is_initialised) lockcheck_fail("a call of the once-flag returns before its function has ended");
  return lockcheck_round == 0 ? 1 : -1;
}
