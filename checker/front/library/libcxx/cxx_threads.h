/* What libc++'s threads, sleeps and call_once leave to the library. */
static const unsigned* key_of_thread_data(void) { return &kLibraryKey; }

static void destroy_thread(size_t* thread) {
  if (*thread != 0) _ZSt9terminatev();
}

SAME_AS(key_of_thread_data, _ZNSt3__119__thread_local_dataEv)
CONSTRUCTOR(do_nothing, 15__thread_struct)
DESTRUCTOR(do_nothing, 15__thread_struct)
DESTRUCTOR(destroy_thread, 6thread)
SAME_AS(detach_thread, _ZNSt3__16thread6detachEv)
SAME_AS(join_thread, _ZNSt3__16thread4joinEv)

struct time {
  long seconds;
  long nanoseconds;
};

int nanosleep(const struct time* time, struct time* left);
int pthread_cond_timedwait(struct condition* condition, struct mutex* mutex, const struct time* deadline);

static struct time time_of(long nanoseconds) {
  enum { kSecond = 1000000000 };
  return (struct time){nanoseconds / kSecond, nanoseconds % kSecond};
}

static void sleep_for(const long* nanoseconds) {
  struct time left = time_of(*nanoseconds);
  while (*nanoseconds > 0 && nanosleep(&left, &left) != 0) {
  }
}
SAME_AS(sleep_for, _ZNSt3__111this_thread9sleep_forERKNS_6chrono8durationIxNS_5ratioILl1ELl1000000000EEEEE)

/* A std::unique_lock begins with the address of its mutex. */
static void wait_until(struct condition* condition, struct mutex** lock, long nanoseconds) {
  const struct time deadline = time_of(nanoseconds > 0 ? nanoseconds : 0);
  pthread_cond_timedwait(condition, *lock, &deadline);
}
SAME_AS(
    wait_until,
    _ZNSt3__118condition_variable15__do_timed_waitERNS_11unique_lockINS_5mutexEEENS_6chrono10time_pointINS5_12system_clockENS5_8durationIxNS_5ratioILl1ELl1000000000EEEEEEE)

/* The caller has already looked for kDone, with an acquiring load. */
enum { kFresh, kRunning, kDone = -1 };
void lockcheck_wait(const void* address, int bytes, const void* old);
void lockcheck_notify(const void* address, int bytes, int wakes_all);

struct call_under_way {
  long* flag;
  long outcome;
};

/* It also runs if the function throws, and another caller then tries. */
static void end_call(struct call_under_way* call) {
  __atomic_exchange_n(call->flag, call->outcome, __ATOMIC_RELEASE);
  lockcheck_notify(call->flag, sizeof *call->flag, 1);
}

static void call_if_first(long* flag, void* argument, void (*function)(void*)) {
  for (long seen = kFresh; !__atomic_compare_exchange_n(flag, &seen, kRunning, 0, __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE);
       seen = kFresh) {
    if (seen == kDone) return;
    lockcheck_wait(flag, sizeof *flag, &seen);
  }
  struct call_under_way call __attribute__((cleanup(end_call))) = {flag, kFresh};
  function(argument);
  call.outcome = kDone;
}
SAME_AS(call_if_first, _ZNSt3__111__call_onceERVmPvPFvS2_E)
