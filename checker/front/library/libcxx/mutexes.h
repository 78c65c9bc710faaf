/* libc++'s mutexes other than std::mutex. Their timed members are inline, so these keep the fields as those expect. */
struct mutex {
  long words[4];
  size_t outer_owner; /* a word that an ordinary mutex leaves unused; see note_owner */
};

struct condition {
  long words[6];
};

int pthread_mutex_lock(struct mutex* mutex);
int pthread_mutex_trylock(struct mutex* mutex);
int pthread_mutex_unlock(struct mutex* mutex);
int pthread_mutex_destroy(struct mutex* mutex);
int pthread_cond_wait(struct condition* condition, struct mutex* mutex);
int pthread_cond_signal(struct condition* condition);
int pthread_cond_broadcast(struct condition* condition);
int pthread_cond_destroy(struct condition* condition);
int mtx_init(struct mutex* mutex, int kind);
int cnd_init(struct condition* condition);

enum { kPlainMutex, kRecursiveMutex };

static void unlock_at_end(struct mutex** mutex) { pthread_mutex_unlock(*mutex); }
#define HOLD(mutex_address) \
  struct mutex* held __attribute__((cleanup(unlock_at_end))) = (pthread_mutex_lock(mutex_address), mutex_address)

#define CONSTRUCTOR(function, name) SAME_AS(function, _ZNSt3__1##name##C1Ev) SAME_AS(function, _ZNSt3__1##name##C2Ev)
#define DESTRUCTOR(function, name) SAME_AS(function, _ZNSt3__1##name##D1Ev) SAME_AS(function, _ZNSt3__1##name##D2Ev)
#define LOCKABLE(stem, name)                             \
  SAME_AS(stem##_lock, _ZNSt3__1##name##4lockEv)         \
  SAME_AS(stem##_try_lock, _ZNSt3__1##name##8try_lockEv) \
  SAME_AS(stem##_unlock, _ZNSt3__1##name##6unlockEv)

static void make_recursive(struct mutex* mutex) { mtx_init(mutex, kRecursiveMutex); }
static void destroy_recursive(struct mutex* mutex) { pthread_mutex_destroy(mutex); }
MEMBER static void recursive_lock(struct mutex* mutex) { pthread_mutex_lock(mutex); }
MEMBER static _Bool recursive_try_lock(struct mutex* mutex) { return pthread_mutex_trylock(mutex) == 0; }
MEMBER static void recursive_unlock(struct mutex* mutex) {
  if (pthread_mutex_unlock(mutex) != 0) lockcheck_fail("unlock of a mutex that the thread does not own");
}
CONSTRUCTOR(make_recursive, 15recursive_mutex)
DESTRUCTOR(destroy_recursive, 15recursive_mutex)
LOCKABLE(recursive, 15recursive_mutex)

/* A mutex that guards the fields after it, and a condition that says that they have changed. */
struct monitor {
  struct mutex mutex;
  struct condition changed;
};

static void make_monitor(struct monitor* monitor) {
  mtx_init(&monitor->mutex, kPlainMutex);
  monitor->mutex.outer_owner = 0;
  cnd_init(&monitor->changed);
}

/* libc++ keeps no owner for a timed or a shared mutex, but only the owner may unlock one. */
static void note_owner(struct monitor* monitor) { monitor->mutex.outer_owner = lockcheck_self(); }
void lockcheck_leave_unchecked(const char* what);

static void drop_ownership(struct monitor* monitor, _Bool is_locked) {
  const size_t owner = monitor->mutex.outer_owner;
  if (!is_locked || (owner != 0 && owner != lockcheck_self()))
    lockcheck_fail("unlock of a mutex that the thread does not own");
  if (owner == 0) lockcheck_leave_unchecked("who unlocks a mutex that was locked with a timeout"); /* by inline code */
  monitor->mutex.outer_owner = 0;
}

/* The last unlock may still be under way. */
static void destroy_monitor(struct monitor* monitor) {
  HOLD(&monitor->mutex);
  pthread_cond_destroy(&monitor->changed);
}

struct timed_mutex {
  struct monitor monitor;
  _Bool is_locked;
};

static void make_timed(struct timed_mutex* timed) {
  make_monitor(&timed->monitor);
  timed->is_locked = 0;
}

MEMBER static void timed_lock(struct timed_mutex* timed) {
  HOLD(&timed->monitor.mutex);
  while (timed->is_locked) pthread_cond_wait(&timed->monitor.changed, held);
  timed->is_locked = 1;
  note_owner(&timed->monitor);
}

MEMBER static _Bool timed_try_lock(struct timed_mutex* timed) {
  if (pthread_mutex_trylock(&timed->monitor.mutex) != 0) return 0;
  const _Bool was_free = !timed->is_locked;
  if (was_free) timed->is_locked = 1, note_owner(&timed->monitor);
  pthread_mutex_unlock(&timed->monitor.mutex);
  return was_free;
}

MEMBER static void timed_unlock(struct timed_mutex* timed) {
  HOLD(&timed->monitor.mutex);
  drop_ownership(&timed->monitor, timed->is_locked);
  timed->is_locked = 0;
  pthread_cond_signal(&timed->monitor.changed);
}

CONSTRUCTOR(make_timed, 11timed_mutex)
DESTRUCTOR(destroy_monitor, 11timed_mutex)
LOCKABLE(timed, 11timed_mutex)

struct nesting_mutex {
  struct monitor monitor;
  size_t depth;
  size_t owner;
};

static void make_nesting(struct nesting_mutex* nesting) {
  make_monitor(&nesting->monitor);
  nesting->depth = nesting->owner = 0;
}

static _Bool nest(struct nesting_mutex* nesting) {
  if (nesting->depth > 0 && nesting->owner != lockcheck_self()) return 0;
  ++nesting->depth;
  nesting->owner = lockcheck_self();
  return 1;
}

MEMBER static void nesting_lock(struct nesting_mutex* nesting) {
  HOLD(&nesting->monitor.mutex);
  while (!nest(nesting)) pthread_cond_wait(&nesting->monitor.changed, held);
}

MEMBER static _Bool nesting_try_lock(struct nesting_mutex* nesting) {
  if (pthread_mutex_trylock(&nesting->monitor.mutex) != 0) return 0;
  const _Bool has_nested = nest(nesting);
  pthread_mutex_unlock(&nesting->monitor.mutex);
  return has_nested;
}

MEMBER static void nesting_unlock(struct nesting_mutex* nesting) {
  HOLD(&nesting->monitor.mutex);
  if (nesting->owner != lockcheck_self()) lockcheck_fail("unlock of a mutex that the thread does not own");
  if (--nesting->depth > 0) return;
  nesting->owner = 0;
  pthread_cond_signal(&nesting->monitor.changed);
}

CONSTRUCTOR(make_nesting, 21recursive_timed_mutex)
DESTRUCTOR(destroy_monitor, 21recursive_timed_mutex)
LOCKABLE(nesting, 21recursive_timed_mutex)

/* A writer first keeps new readers out, and then waits for the others to leave. glibc's lock lets them in. */
struct shared_mutex {
  struct monitor monitor;
  struct condition readers_gone;
  unsigned state; /* kWriter, plus the number of readers */
};

static const unsigned kWriter = 1U << 31;

static void make_shared_mutex(struct shared_mutex* shared) {
  make_monitor(&shared->monitor);
  cnd_init(&shared->readers_gone);
  shared->state = 0;
}

MEMBER static void writer_lock(struct shared_mutex* shared) {
  HOLD(&shared->monitor.mutex);
  while (shared->state & kWriter) pthread_cond_wait(&shared->monitor.changed, held);
  shared->state += kWriter;
  while (shared->state != kWriter) pthread_cond_wait(&shared->readers_gone, held);
  note_owner(&shared->monitor);
}

MEMBER static _Bool writer_try_lock(struct shared_mutex* shared) {
  HOLD(&shared->monitor.mutex);
  if (shared->state != 0) return 0;
  shared->state = kWriter;
  note_owner(&shared->monitor);
  return 1;
}

MEMBER static void writer_unlock(struct shared_mutex* shared) {
  HOLD(&shared->monitor.mutex);
  drop_ownership(&shared->monitor, shared->state == kWriter);
  shared->state = 0;
  pthread_cond_broadcast(&shared->monitor.changed);
}

MEMBER static void reader_lock(struct shared_mutex* shared) {
  HOLD(&shared->monitor.mutex);
  while (shared->state & kWriter) pthread_cond_wait(&shared->monitor.changed, held);
  ++shared->state;
}

MEMBER static _Bool reader_try_lock(struct shared_mutex* shared) {
  HOLD(&shared->monitor.mutex);
  if (shared->state & kWriter) return 0;
  ++shared->state;
  return 1;
}

MEMBER static void reader_unlock(struct shared_mutex* shared) {
  HOLD(&shared->monitor.mutex);
  if ((shared->state & ~kWriter) == 0) lockcheck_fail("unlock of a lock that the thread does not hold");
  lockcheck_leave_unchecked("whose read lock is unlocked");
  if (--shared->state == kWriter) pthread_cond_signal(&shared->readers_gone);
}

#define SHARED_MUTEX(name)                                       \
  CONSTRUCTOR(make_shared_mutex, name)                           \
  LOCKABLE(writer, name)                                         \
  SAME_AS(reader_lock, _ZNSt3__1##name##11lock_sharedEv)         \
  SAME_AS(reader_try_lock, _ZNSt3__1##name##15try_lock_sharedEv) \
  SAME_AS(reader_unlock, _ZNSt3__1##name##13unlock_sharedEv)

SHARED_MUTEX(19__shared_mutex_base)
SHARED_MUTEX(18shared_timed_mutex)
