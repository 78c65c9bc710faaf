/* Thread 0 hands out tokens under a mutex, and each other thread waits for two. One token comes with a signal, and one
   for each waiter with a broadcast. A wake-up that is lost leaves a thread waiting for ever. */
#include <lockcheck/checker/front/clients/primitives/client.h>

enum { lockcheck_tokens_for_each = 2 };
static int lockcheck_tokens;
static int lockcheck_is_held;

static void lockcheck_set_up(void) {
  const int lockcheck_id = 0;
  LOCKCHECK_SET_UP_MUTEX;
  lockcheck_tokens = lockcheck_is_held = 0;
}

static int lockcheck_is_ready(void) { return lockcheck_tokens > 0; }

static void lockcheck_require_ready(void) {
  if (!lockcheck_is_ready()) lockcheck_fail("a wait returns while its predicate is false");
}

static void lockcheck_note_hold(void) {
  if (lockcheck_is_held) lockcheck_fail("two threads go on as if they held the mutex");
  lockcheck_is_held = 1;
}

/* Only the first wait may be a timed one. Timeouts would hide a lost wake-up. */
static void lockcheck_take_token(void* lockcheck_object, void* lockcheck_node, int lockcheck_id) {
  int lockcheck_call = lockcheck_pick(LOCKCHECK_CALLS);
  LOCKCHECK_HOLD;
  for (lockcheck_note_hold(); !lockcheck_is_ready(); lockcheck_note_hold()) {
    lockcheck_is_held = 0;
    LOCKCHECK_CALL(lockcheck_call);
    lockcheck_call = 0;
  }
  --lockcheck_tokens;
  lockcheck_is_held = 0;
  LOCKCHECK_LET_GO;
}

/* Returns how many it has given. */
static int lockcheck_give_tokens(void* lockcheck_object, void* lockcheck_node, int lockcheck_id, int lockcheck_most) {
  const int lockcheck_call = lockcheck_pick(LOCKCHECK_SIGNALS + LOCKCHECK_BROADCASTS);
  const int lockcheck_count = lockcheck_call < LOCKCHECK_SIGNALS   ? 1
                              : lockcheck_most < lockcheck_threads ? lockcheck_most
                                                                   : lockcheck_threads - 1;
  const int lockcheck_is_inside =
      LOCKCHECK_NOTIFY_TAKES_MUTEX || lockcheck_set_notify_inside > 0 || lockcheck_pick(2) == 0;
#define LOCKCHECK_NOTIFY (LOCKCHECK_SIGNAL(lockcheck_call), LOCKCHECK_BROADCAST(lockcheck_call - LOCKCHECK_SIGNALS))
  {
    LOCKCHECK_HOLD;
    lockcheck_note_hold();
    lockcheck_tokens += lockcheck_count;
    if (lockcheck_is_inside) LOCKCHECK_NOTIFY;
    lockcheck_is_held = 0;
    LOCKCHECK_LET_GO;
  }
#if !LOCKCHECK_NOTIFY_TAKES_MUTEX
  if (!lockcheck_is_inside) LOCKCHECK_NOTIFY;
#endif
  return lockcheck_count;
}

/* A round is the number of tokens that the thread has given or taken. */
int lockcheck_operate(void* lockcheck_object, void* lockcheck_node, int lockcheck_id, int lockcheck_round) {
  const int lockcheck_all = lockcheck_tokens_for_each * (lockcheck_id == 0 ? lockcheck_threads - 1 : 1);
  if (lockcheck_id == 0) {
    lockcheck_round +=
        lockcheck_give_tokens(lockcheck_object, lockcheck_node, lockcheck_id, lockcheck_all - lockcheck_round);
  } else {
    lockcheck_take_token(lockcheck_object, lockcheck_node, lockcheck_id);
    ++lockcheck_round;
  }
  return lockcheck_round == lockcheck_all ? -1 : lockcheck_round;
}
