/* What a test for GenMC expects of this header. lockcheck supplies the functions; see ../verifier.cpp. */
#pragma once
#pragma GCC system_header

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
void __VERIFIER_assume(bool condition);
int __VERIFIER_nondet_int(void);
void __VERIFIER_loop_begin(void);
void __VERIFIER_spin_start(void);
void __VERIFIER_spin_end(bool leaves);
void __VERIFIER_method_begin(const char* method, int32_t argument);
void __VERIFIER_method_end(const char* method, int32_t result);
bool lockcheck_tries_optional(void);
void lockcheck_leave_unchecked(const char* what);
#ifdef __cplusplus
}
#endif

/* Threads. That two are symmetric is a hint. */
typedef pthread_t __VERIFIER_thread_t;

static inline pthread_t __VERIFIER_spawn(void* (*function)(void*), void* argument) {
  pthread_t thread;
  pthread_create(&thread, NULL, function, argument);
  return thread;
}

static inline void* __VERIFIER_join(pthread_t thread) {
  void* result;
  pthread_join(thread, &result);
  return result;
}

#define __VERIFIER_spawn_symmetric(function, argument, twin) ((void)(twin), __VERIFIER_spawn(function, argument))
#define __VERIFIER_join_symmetric(thread) ((void)__VERIFIER_join(thread))

/* These say what part an access plays in an algorithm, so that GenMC may explore less. The access is as usual. */
#define LOCKCHECK_STATEMENT(...) \
  do {                           \
    __VA_ARGS__;                 \
  } while (0)
#define __VERIFIER_local_write LOCKCHECK_STATEMENT
#define __VERIFIER_final_write(...) \
  LOCKCHECK_STATEMENT(lockcheck_leave_unchecked("that a write which is called final is the last"); __VA_ARGS__)
#define __VERIFIER_helped_CAS LOCKCHECK_STATEMENT
#define __VERIFIER_helping_CAS LOCKCHECK_STATEMENT
#define __VERIFIER_speculative_read(...) (__VA_ARGS__)
#define __VERIFIER_confirming_read(...) (__VA_ARGS__)
#define __VERIFIER_confirming_CAS(...) (__VA_ARGS__)
#define __VERIFIER_final_CAS(...) (__VA_ARGS__)

/* Code that the thread may skip. If it runs it, it goes no further. */
#define __VERIFIER_optional(...)            \
  do {                                      \
    if (!lockcheck_tries_optional()) break; \
    __VA_ARGS__;                            \
    __VERIFIER_assume(false);               \
  } while (0)

typedef pthread_mutex_t __VERIFIER_plock_t;
#define __VERIFIER_plock_lock pthread_mutex_lock
#define __VERIFIER_plock_unlock pthread_mutex_unlock

/* Hazard pointers. A retired block is never freed, so no pointer needs to be protected. */
typedef struct lockcheck_hazard __VERIFIER_hp_t;
#define __VERIFIER_hp_alloc() ((__VERIFIER_hp_t*)sizeof(void*))
#define __VERIFIER_hp_protect(hazard, pointer) ((void)(hazard), __atomic_load_n((void**)(pointer), __ATOMIC_ACQUIRE))
#define __VERIFIER_hp_clear(hazard) ((void)(hazard))
#define __VERIFIER_hp_free(hazard) ((void)(hazard))
#define __VERIFIER_hp_retire(block) \
  ((void)(block), lockcheck_leave_unchecked("that hazard pointers protect the blocks that are retired"))
