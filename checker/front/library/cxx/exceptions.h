/* Throwing and catching, by the Itanium C++ ABI. An exception is a counted block. Each throw of it is a flight, which
   lasts until its handler ends. A landing pad knows a flight by a token: one more than its number. */
size_t lockcheck_unwind(size_t token, const void* type, void* object);
int lockcheck_is_pointer_type(const void* type);
static _Noreturn void end_thread(void);

struct __attribute__((aligned(16))) exception {
  long references;
  const void* type;
  void (*destroy)(void*);
};

enum { kMostFlights = 4, kEndOfThread = 0xFFFF, kTokenBits = 16 };
static __thread void* flights[kMostFlights];
/* The tokens of those being handled, four bits each, the latest lowest; and how many are not yet caught. */
static __thread unsigned handled;
static __thread int uncaught;
/* How many handlers have caught the end of the thread, and not thrown it again. */
static __thread int ends_held;
_Noreturn void lockcheck_fail(const char* message);

static struct exception* exception_of(void* object) { return (struct exception*)object - 1; }
static void retain(void* object) { __atomic_fetch_add(&exception_of(object)->references, 1, __ATOMIC_SEQ_CST); }

PROVIDED void* __cxa_allocate_exception(size_t bytes) {
  return (struct exception*)lockcheck_allocate_for(0, sizeof(struct exception) + bytes) + 1;
}
PROVIDED void __cxa_free_exception(void* object) { free(exception_of(object)); }

static void release(void* object) {
  if (!object || __atomic_sub_fetch(&exception_of(object)->references, 1, __ATOMIC_SEQ_CST) > 0) return;
  if (exception_of(object)->destroy) exception_of(object)->destroy(object);
  __cxa_free_exception(object);
}

PROVIDED void* __cxa_init_primary_exception(void* object, void* type, void (*destroy)(void*)) {
  exception_of(object)->references = 0;
  exception_of(object)->type = type;
  exception_of(object)->destroy = destroy;
  return exception_of(object);
}

/* A thrown pointer is caught as its value. */
static char* caught_value(void* object) {
  return lockcheck_is_pointer_type(exception_of(object)->type) ? *(char**)object : object;
}

PROVIDED _Noreturn void _Unwind_Resume(size_t token) {
  token &= kEndOfThread;
  if (token == kEndOfThread) {
    lockcheck_unwind(token, 0, 0);
    end_thread();
  }
  lockcheck_unwind(token, exception_of(flights[token - 1])->type, caught_value(flights[token - 1]));
  abort();
}

static _Noreturn void fly(void* object) {
  size_t flight = 0;
  while (flights[flight]) {
    if (++flight == kMostFlights) lockcheck_refuse("has more than 4 exceptions under way, which is the limit");
  }
  retain(flights[flight] = object);
  ++uncaught;
  _Unwind_Resume(flight + 1);
}

PROVIDED _Noreturn void __cxa_throw(void* object, void* type, void (*destroy)(void*)) {
  __cxa_init_primary_exception(object, type, destroy);
  fly(object);
}

PROVIDED void* __cxa_get_exception_ptr(size_t token) {
  return caught_value(flights[(token & kEndOfThread) - 1]) + (token >> kTokenBits);
}

PROVIDED void* __cxa_begin_catch(size_t token) {
  handled = handled << 4 | (token & 15);
  if (token == kEndOfThread) return ++ends_held, (void*)0;
  --uncaught;
  return __cxa_get_exception_ptr(token);
}

static void* being_handled(void) { return handled == 0 || (handled & 15) == 15 ? 0 : flights[(handled & 15) - 1]; }

PROVIDED void __cxa_end_catch(void) {
  if ((handled & 15) == 15 && ends_held > 0)
    lockcheck_fail("a handler catches pthread_exit, and does not throw it again");
  void* const object = being_handled();
  if (object) flights[(handled & 15) - 1] = 0;
  handled >>= 4;
  release(object);
}

PROVIDED _Noreturn void __cxa_rethrow(void) {
  if (handled == 0) abort();
  if (!being_handled()) --ends_held, _Unwind_Resume(kEndOfThread);
  fly(being_handled());
}

static int count_uncaught(void) { return uncaught; }
static _Bool has_uncaught(void) { return uncaught > 0; }
SAME_AS(count_uncaught, _ZSt19uncaught_exceptionsv)
SAME_AS(has_uncaught, _ZSt18uncaught_exceptionv)

/* A std::exception_ptr is the address of the object. */
static void retain_pointer(void** pointer) {
  if (*pointer) retain(*pointer);
}

static void release_pointer(void** pointer) {
  release(*pointer);
  *pointer = 0;
}

static void** make_pointer(void** pointer, void* object) {
  *pointer = object;
  retain_pointer(pointer);
  return pointer;
}

static void** current_pointer(void** pointer) { return make_pointer(pointer, being_handled()); }
static _Noreturn void throw_pointer(void** pointer) { fly(*pointer); }
SAME_AS(current_pointer, _ZSt17current_exceptionv)

/* GCC calls this where an exception would leave a noexcept function. */
_Noreturn void _ZSt9terminatev(void);
PROVIDED _Noreturn void __cxa_call_terminate(void) { _ZSt9terminatev(); }
