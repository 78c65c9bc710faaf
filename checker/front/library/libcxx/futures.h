/* The state that libc++'s promises and futures share, and those of them that carry no value. The others are inline. */
struct state {
  struct counted counted;
  void* exception;
  struct monitor monitor;
  unsigned flags;
};

enum { kHasValue = 1, kHasFuture = 2, kReady = 4, kDeferred = 8 };

static _Noreturn void throw_future_error(int code) {
  throw_error(_ZTVNSt3__112future_errorE, future_text(code), code, &future_category);
}

static void destroy_state(struct counted* state) { release_pointer(&((struct state*)state)->exception); }

static void delete_state(struct counted* state) {
  destroy_state(state);
  lockcheck_free_any(state);
}

static void abandon_state(struct counted* state) { state->table->destroy_and_free(state); }
static void execute_nothing(struct counted* state) { throw_future_error(kNoState); }

extern const char _ZTINSt3__117__assoc_sub_stateE[];
PROVIDED const void* const _ZTVNSt3__117__assoc_sub_stateE[] = {
    0, _ZTINSt3__117__assoc_sub_stateE, destroy_state, delete_state, abandon_state, execute_nothing};

/* With the exception, or with no value if that is 0. */
static void fulfil(struct state* state, void* exception) {
  HOLD(&state->monitor.mutex);
  if ((state->flags & kHasValue) || state->exception) throw_future_error(kAlreadySatisfied);
  if (exception) retain(state->exception = exception);
  state->flags |= exception ? kReady : kReady | kHasValue;
  pthread_cond_broadcast(&state->monitor.changed);
}

static void set_value(struct state* state) { fulfil(state, 0); }
static void set_exception(struct state* state, void** pointer) { fulfil(state, *pointer); }

struct unique_lock {
  struct mutex* mutex;
  _Bool is_held;
};

static void end_lock(struct unique_lock* lock) {
  if (lock->is_held) pthread_mutex_unlock(lock->mutex);
}

/* A deferred function runs here, and the lock is then left free. */
static void await_holding(struct state* state, struct unique_lock* lock) {
  if ((state->flags & (kReady | kDeferred)) == kDeferred) {
    state->flags -= kDeferred;
    lock->is_held = 0;
    pthread_mutex_unlock(lock->mutex);
    return state->counted.table->execute(&state->counted);
  }
  while (!(state->flags & kReady)) pthread_cond_wait(&state->monitor.changed, lock->mutex);
}

static void await(struct state* state) {
  struct unique_lock lock __attribute__((cleanup(end_lock))) = {&state->monitor.mutex, 1};
  pthread_mutex_lock(lock.mutex);
  await_holding(state, &lock);
}

static void await_and_rethrow(struct state* state) {
  await(state);
  if (state->exception) throw_pointer(&state->exception);
}

SAME_AS(abandon_state, _ZNSt3__117__assoc_sub_state16__on_zero_sharedEv)
SAME_AS(execute_nothing, _ZNSt3__117__assoc_sub_state9__executeEv)
SAME_AS(set_value, _ZNSt3__117__assoc_sub_state9set_valueEv)
SAME_AS(set_exception, _ZNSt3__117__assoc_sub_state13set_exceptionESt13exception_ptr)
SAME_AS(await_holding, _ZNSt3__117__assoc_sub_state10__sub_waitERNS_11unique_lockINS_5mutexEEE)
SAME_AS(await, _ZNSt3__117__assoc_sub_state4waitEv)
SAME_AS(await_and_rethrow, _ZNSt3__117__assoc_sub_state4copyEv)

/* A promise or a future is the address of its state, or 0. */
static struct state* state_of(struct state** owner) {
  if (!*owner) throw_future_error(kNoState);
  return *owner;
}

static struct state** make_future(struct state** future, struct state* state) {
  HOLD(&state->monitor.mutex);
  if (state->flags & kHasFuture) throw_future_error(kAlreadyRetrieved);
  add_owner(&state->counted);
  state->flags |= kHasFuture;
  *future = state;
  return future;
}

static void drop_state(struct state** owner) { drop_owner((struct counted*)*owner); }

MEMBER static void get_future_value(struct state** future) {
  struct state* state __attribute__((cleanup(drop_state))) = *future;
  *future = 0;
  await_and_rethrow(state);
}

static struct state** assign_future(struct state** future, struct state* const* other) {
  if (*other) add_owner(&(*other)->counted);
  drop_state(future);
  *future = *other;
  return future;
}

SAME_AS(make_future, _ZNSt3__16futureIvEC1EPNS_17__assoc_sub_stateE)
SAME_AS(get_future_value, _ZNSt3__16futureIvE3getEv)
SAME_AS(assign_future, _ZNSt3__113shared_futureIvEaSERKS1_)
DESTRUCTOR(drop_state, 6futureIvE)
DESTRUCTOR(drop_state, 13shared_futureIvE)

static void make_promise(struct state** promise) {
  struct state* const state = _Znwm(sizeof *state);
  state->counted = (struct counted){(const struct counted_table*)(_ZTVNSt3__117__assoc_sub_stateE + 2), 0};
  state->exception = 0;
  make_monitor(&state->monitor);
  state->flags = 0;
  *promise = state;
}

static _Bool is_fulfilled(struct state* state) {
  HOLD(&state->monitor.mutex);
  return (state->flags & kHasValue) || state->exception;
}

static void destroy_promise(struct state** promise) {
  struct state* const state = *promise;
  if (state && !is_fulfilled(state) && __atomic_load_n(&state->counted.owners, __ATOMIC_RELAXED) > 0) {
    struct error* const error = __cxa_allocate_exception(sizeof *error);
    make_future_error(error, kBrokenPromise);
    __cxa_init_primary_exception(error, (void*)_ZTINSt3__112future_errorE, destroy_error);
    fulfil(state, error);
  }
  drop_state(promise);
}

MEMBER static struct state** future_of(struct state** future, struct state** promise) {
  return make_future(future, state_of(promise));
}
MEMBER static void keep_promise(struct state** promise) { set_value(state_of(promise)); }
MEMBER static void fail_promise(struct state** promise, void** pointer) { set_exception(state_of(promise), pointer); }
CONSTRUCTOR(make_promise, 7promiseIvE)
DESTRUCTOR(destroy_promise, 7promiseIvE)
SAME_AS(future_of, _ZNSt3__17promiseIvE10get_futureEv)
SAME_AS(keep_promise, _ZNSt3__17promiseIvE9set_valueEv)
SAME_AS(fail_promise, _ZNSt3__17promiseIvE13set_exceptionESt13exception_ptr)
