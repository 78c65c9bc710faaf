/* What the clients beside this file share. Each is compiled as C or C++, at the end of the glue (interface/glue.hpp),
   whose macros make the calls: LOCKCHECK_CALL(k) is one of the LOCKCHECK_CALLS functions that wait. A client defines

     void lockcheck_set_up(void)   which runs once the object is made, and
     int lockcheck_operate(void* lockcheck_object, void* lockcheck_node, int lockcheck_id, int round)
                                   one operation of a thread. It returns the next round, or -1 if the thread has
   finished.

   The clients' own data is plain, so the checker finds a race on it if the primitive orders too little. */
#ifdef LOCKCHECK_ON_CORES
const char* lockcheck_failure;
static void lockcheck_fail(const char* lockcheck_why) {
  __atomic_store_n(&lockcheck_failure, lockcheck_why, __ATOMIC_RELAXED);
}

static int lockcheck_pick(int lockcheck_options) {
  static unsigned lockcheck_draws;
  return (int)(__atomic_add_fetch(&lockcheck_draws, 1, __ATOMIC_RELAXED) * 2654435761U >> 16) % lockcheck_options;
}

/* So that other threads come by meanwhile. */
static void lockcheck_linger(void) {
  int lockcheck_turns;
  for (lockcheck_turns = lockcheck_pick(4) == 0 ? 50000 : 0; lockcheck_turns > 0; --lockcheck_turns)
    __asm__ __volatile__("" ::: "memory");
}
#else
#define lockcheck_linger() (void)0
void lockcheck_fail(const char* lockcheck_why);
/* Any number below this one. */
int lockcheck_pick(int lockcheck_options);
#endif
