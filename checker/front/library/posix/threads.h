/* How a program and its threads begin and end, in POSIX and in C11; see runtime/thread_slots.hpp. */
typedef void* (*routine)(void*);
struct task {
  routine function;
  void* argument;
};

size_t lockcheck_reserve_thread(void);
void lockcheck_start_thread(size_t handle, routine function, void* argument, size_t stack_bytes);
struct task lockcheck_await_task(void);
void lockcheck_end_thread(void* result); /* returns only in main */
void* lockcheck_join(size_t handle);
void lockcheck_await_all(void);
_Noreturn void lockcheck_drop_frames_for(void (*function)(void));
int pthread_detach(size_t thread);
void (*lockcheck_initialiser(size_t index))(int, char**, char**);
void (*lockcheck_finaliser(size_t index))(void);
int lockcheck_begin_once(int* once);
void lockcheck_end_once(int* once, int is_done);
extern const int lockcheck_main_has_status;
int main(int count, char** arguments, char** environment);
size_t lockcheck_self(void);
_Noreturn void _exit(int status);

enum { kRoundsOfKeyDestructors = 4, kLeastStack = 16384, kUsualStack = 8 << 20 };
enum { kMostKeys = 8, kMostThreadLocals = 8, kMostAtExit = 256, kEINVAL = 22, kEDEADLK = 35 };

struct finaliser {
  void (*function)(void*);
  void* object;
};

static struct finaliser at_exit[kMostAtExit];
static int at_exit_count;
static void (*key_destructors[kMostKeys])(void*);
static unsigned key_count;
static __thread struct finaliser at_thread_exit[kMostThreadLocals];
static __thread int at_thread_exit_count;
static __thread void* specifics[kMostKeys];
static __thread void* thread_result;

PROVIDED int __cxa_atexit(void (*function)(void*), void* object, void* library) {
  const int index = __atomic_fetch_add(&at_exit_count, 1, __ATOMIC_SEQ_CST);
  if (index >= kMostAtExit) lockcheck_refuse("has more than 256 things to do at exit, which is the limit");
  at_exit[index] = (struct finaliser){function, object};
  return 0;
}

PROVIDED int atexit(void (*function)(void)) { return __cxa_atexit((void (*)(void*))function, 0, 0); }

PROVIDED int __cxa_thread_atexit(void (*function)(void*), void* object, void* library) {
  if (at_thread_exit_count == kMostThreadLocals)
    lockcheck_refuse("has more than 8 thread_locals with destructors, which is the limit");
  at_thread_exit[at_thread_exit_count++] = (struct finaliser){function, object};
  return 0;
}

static void destroy_thread_locals(void) {
  while (at_thread_exit_count > 0) {
    const struct finaliser last = at_thread_exit[--at_thread_exit_count];
    last.function(last.object);
  }
}

PROVIDED _Noreturn void exit(int status) {
  if ((status & 0xFF) != 0) _exit(status); /* while the caller's line can still be told */
  destroy_thread_locals();
  for (int left; (left = __atomic_sub_fetch(&at_exit_count, 1, __ATOMIC_SEQ_CST)) >= 0;)
    at_exit[left].function(at_exit[left].object);
  for (size_t index = 0; lockcheck_finaliser(index); ++index) lockcheck_finaliser(index)();
  _exit(status);
}

static void outlive_others(void) {
  lockcheck_await_all();
  exit(0);
}

/* A destructor may set a value again, so there are several rounds. */
static void destroy_specifics(void) {
  for (int round = 0, has_run = 1; round < kRoundsOfKeyDestructors && has_run; ++round) {
    has_run = 0;
    for (int key = 0; key < kMostKeys; ++key) {
      void* const value = specifics[key];
      specifics[key] = 0;
      void (*const destructor)(void*) = value ? __atomic_load_n(&key_destructors[key], __ATOMIC_RELAXED) : 0;
      if (destructor) destructor(value), has_run = 1;
    }
  }
}

void lockcheck_run_thread_destructors(void) {
  destroy_thread_locals();
  destroy_specifics();
}

static _Noreturn void end_thread(void) {
  lockcheck_run_thread_destructors();
  lockcheck_end_thread(thread_result);
  lockcheck_drop_frames_for(outlive_others);
}

#ifdef LOCKCHECK_HAS_MAIN
__attribute__((visibility("default"))) void lockcheck_run_main(void) {
  static char program_name[] = "program";
  static char* argv[] = {program_name, 0, 0}; /* and then the environment */
  for (size_t index = 0; lockcheck_initialiser(index); ++index) lockcheck_initialiser(index)(1, argv, argv + 2);
  const int status = main(1, argv, argv + 2);
  exit(lockcheck_main_has_status ? status : 0);
}
#endif

__attribute__((visibility("default"))) void lockcheck_run_thread(void) {
  const struct task task = lockcheck_await_task();
  thread_result = task.function(task.argument);
  end_thread();
}

/* The first bytes of a pthread_attr_t, in a layout of their own. */
struct attributes {
  int is_detached;
  size_t stack_bytes;
};

PROVIDED int pthread_attr_init(struct attributes* attributes) {
  attributes->is_detached = 0;
  attributes->stack_bytes = kUsualStack;
  return 0;
}

PROVIDED int pthread_attr_setdetachstate(struct attributes* attributes, int is_detached) {
  attributes->is_detached = is_detached;
  return 0;
}

PROVIDED int pthread_attr_setstacksize(struct attributes* attributes, size_t bytes) {
  if (bytes < kLeastStack) return kEINVAL;
  attributes->stack_bytes = bytes;
  return 0;
}

PROVIDED int pthread_attr_getstacksize(const struct attributes* attributes, size_t* bytes) {
  *bytes = attributes->stack_bytes;
  return 0;
}

PROVIDED int pthread_create(size_t* thread, const struct attributes* attributes, routine function, void* argument) {
  const size_t handle = lockcheck_reserve_thread();
  *thread = handle;
  lockcheck_start_thread(handle, function, argument, attributes ? attributes->stack_bytes : kUsualStack);
  return attributes && attributes->is_detached ? pthread_detach(handle) : 0;
}

/* With exceptions on, <pthread.h> makes a cleanup handler a variable of this type, which has this cleanup function. */
struct cleanup_handler {
  void (*function)(void*);
  void* argument;
  int is_due;
};

PROVIDED void __pthread_cleanup_routine(void* variable) {
  const struct cleanup_handler* const handler = (const struct cleanup_handler*)variable;
  if (handler->is_due) handler->function(handler->argument);
}

PROVIDED int pthread_join(size_t thread, void** result) {
  if (thread == lockcheck_self()) return kEDEADLK;
  void* const value = lockcheck_join(thread);
  if (result) *result = value;
  return 0;
}

PROVIDED _Noreturn void pthread_exit(void* result) {
  thread_result = result;
  _Unwind_Resume(kEndOfThread);
}

PROVIDED int pthread_key_create(unsigned* key, void (*destructor)(void*)) {
  const unsigned index = __atomic_fetch_add(&key_count, 1, __ATOMIC_ACQUIRE);
  if (index >= kMostKeys) lockcheck_refuse("makes more than 8 keys, which is the limit");
  __atomic_store_n(&key_destructors[index], destructor, __ATOMIC_RELAXED);
  *key = index;
  return 0;
}

PROVIDED int pthread_key_delete(unsigned key) {
  if (key >= kMostKeys) return kEINVAL;
  __atomic_exchange_n(&key_destructors[key], 0, __ATOMIC_RELAXED);
  return 0;
}

PROVIDED void* pthread_getspecific(unsigned key) { return key < kMostKeys ? specifics[key] : 0; }

/* A C++ library may keep a block of its own under this key, to be freed as the thread ends. Nothing reads it here. */
static const unsigned kLibraryKey = 0x4C1B;

PROVIDED int pthread_setspecific(unsigned key, const void* value) {
  if (key == kLibraryKey) return lockcheck_free_any((void*)value), 0;
  if (key >= kMostKeys) return kEINVAL;
  specifics[key] = (void*)value;
  return 0;
}

struct once_under_way {
  int* once;
  int is_done;
};

/* It also runs if the function throws, and another caller then tries. */
static void end_once(struct once_under_way* run) { lockcheck_end_once(run->once, run->is_done); }

PROVIDED int pthread_once(int* once, void (*function)(void)) {
  if (!lockcheck_begin_once(once)) return 0;
  struct once_under_way run __attribute__((cleanup(end_once))) = {once, 0};
  function();
  run.is_done = 1;
  return 0;
}

PROVIDED int thrd_create(size_t* thread, routine function, void* argument) {
  return pthread_create(thread, 0, function, argument);
}

PROVIDED int thrd_join(size_t thread, int* result) {
  const int value = (int)(size_t)lockcheck_join(thread);
  if (result) *result = value;
  return 0;
}

PROVIDED _Noreturn void thrd_exit(int result) { pthread_exit((void*)(size_t)result); }
PROVIDED void call_once(int* once, void (*function)(void)) { pthread_once(once, function); }
PROVIDED int tss_create(unsigned* key, void (*destructor)(void*)) { return pthread_key_create(key, destructor); }
PROVIDED void tss_delete(unsigned key) { pthread_key_delete(key); }
PROVIDED void* tss_get(unsigned key) { return pthread_getspecific(key); }
PROVIDED int tss_set(unsigned key, void* value) { return pthread_setspecific(key, value); }
