/* What libstdc++'s threads, call_once, futures and streams leave to the library. */
long syscall(long number, ...);

/* A std::thread::_State, by its virtual functions. */
struct state {
  const struct {
    void (*destroy)(struct state*);
    void (*destroy_and_free)(struct state*);
    void (*run)(struct state*);
  } * table;
};

static void discard(struct state** state) { (*state)->table->destroy_and_free(*state); }

static void* run_state(void* argument) {
  struct state* state __attribute__((cleanup(discard))) = argument;
  state->table->run(state);
  return 0;
}

static void start_thread(size_t* thread, struct state** owned) {
  struct state* const state = *owned;
  *owned = 0;
  pthread_create(thread, 0, run_state, state);
}

SAME_AS(start_thread, _ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE)
SAME_AS(detach_thread, _ZNSt6thread6detachEv)
SAME_AS(join_thread, _ZNSt6thread4joinEv)

__thread void* _ZSt15__once_callable;
__thread void (*_ZSt11__once_call)(void);
PROVIDED void __once_proxy(void) { _ZSt11__once_call(); }

/* The base of a future's result: its virtual functions, and an exception_ptr. */
static void make_result(void** result) { result[1] = 0; }
static void destroy_result(void** result) { release_pointer(result + 1); }
SAME_AS(make_result, _ZNSt13__future_base12_Result_baseC2Ev)
SAME_AS(destroy_result, _ZNSt13__future_base12_Result_baseD2Ev)

enum { kFutex = LOCKCHECK_SYS_FUTEX, kFutexWake = 1, kFutexWaitUntil = 9, kETIMEDOUT = 110 };

/* False if it has timed out, which it may at any time. */
static _Bool await_future(void* base, unsigned* word, unsigned value, _Bool has_timeout, long seconds,
                          long nanoseconds) {
  if (has_timeout && seconds < 0) return 0;
  const long deadline[2] = {seconds, nanoseconds};
  const _Bool has_timed_out = syscall(kFutex, word, kFutexWaitUntil, value, has_timeout ? deadline : 0, 0, -1L) != 0 &&
                              *__errno_location() == kETIMEDOUT;
  *__errno_location() = 0;
  return !has_timed_out;
}

static void notify_future(unsigned* word) { syscall(kFutex, word, kFutexWake, __INT_MAX__, 0); }
SAME_AS(
    await_future,
    _ZNSt28__atomic_futex_unsigned_base19_M_futex_wait_untilEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE)
SAME_AS(
    await_future,
    _ZNSt28__atomic_futex_unsigned_base26_M_futex_wait_until_steadyEPjjbNSt6chrono8durationIlSt5ratioILl1ELl1EEEENS2_IlS3_ILl1ELl1000000000EEEE)
SAME_AS(notify_future, _ZNSt28__atomic_futex_unsigned_base19_M_futex_notify_allEPj)

/* As in `stream << std::endl`. */
static void* manipulate(void* stream, void* (*manipulator)(void*)) { return manipulator(stream); }
SAME_AS(manipulate, _ZNSolsEPFRSoS_E)
