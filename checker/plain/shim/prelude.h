// Included before the user's C or C++, to bring into sight what the compiler's instrumentation leaves out.
#pragma once
#pragma GCC system_header

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)
int lockcheck_next_cas_is(int weak);  // returns whether a weak one has just failed unnoticed
unsigned long long lockcheck_ticks(void);
void* lockcheck_memmove(void*, const void*, __SIZE_TYPE__);
void* lockcheck_memset(void*, int, __SIZE_TYPE__);
int lockcheck_memcmp(const void*, const void*, __SIZE_TYPE__);
#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

// Clang calls one hook for a weak and a strong compare-and-swap, so each says which it is beforehand, and asks
// afterwards whether it failed spuriously. The arguments are evaluated first, since one may hold another such call.
#ifdef __cplusplus
template <class Object, class Value, class Desired>
[[gnu::always_inline]] inline bool lockcheck_cas_n(Object* object, Value* expected, Desired desired, bool weak,
                                                   int success, int failure) {
  lockcheck_next_cas_is(weak);
  const bool equal = __atomic_compare_exchange_n(object, expected, (Value)desired, false, success, failure);
  return !lockcheck_next_cas_is(0) && equal;
}
template <class Object, class Value, class Desired>
[[gnu::always_inline]] inline bool lockcheck_cas(Object* object, Value* expected, Desired* desired, bool weak,
                                                 int success, int failure) {
  lockcheck_next_cas_is(weak);
  const bool equal = __atomic_compare_exchange(object, expected, (Value*)desired, false, success, failure);
  return !lockcheck_next_cas_is(0) && equal;
}
#define __atomic_compare_exchange_n(...) lockcheck_cas_n(__VA_ARGS__)
#define __atomic_compare_exchange(...) lockcheck_cas(__VA_ARGS__)
#else
#define __atomic_compare_exchange_n(object, expected, desired, weak, ...) \
  LOCKCHECK_CAS(__atomic_compare_exchange_n, object, expected, desired, weak, 0, __VA_ARGS__)
#define __atomic_compare_exchange(object, expected, desired, weak, ...) \
  LOCKCHECK_CAS(__atomic_compare_exchange, object, expected, desired, weak, 0, __VA_ARGS__)
#endif
#define __c11_atomic_compare_exchange_weak(object, expected, desired, ...)                                     \
  LOCKCHECK_CAS(__c11_atomic_compare_exchange_strong, object, expected, (__typeof__(*(expected)))(desired), 1, \
                __VA_ARGS__)
#define LOCKCHECK_CAS(builtin, object, expected, desired, weak, ...)                                           \
  __extension__({                                                                                              \
    __auto_type lockcheck_object = (object);                                                                   \
    __auto_type lockcheck_expected = (expected);                                                               \
    __auto_type lockcheck_desired = (desired);                                                                 \
    lockcheck_next_cas_is(weak);                                                                               \
    const int lockcheck_equal = builtin(lockcheck_object, lockcheck_expected, lockcheck_desired, __VA_ARGS__); \
    !lockcheck_next_cas_is(0) && lockcheck_equal;                                                              \
  })

// GCC expands these in line, with no hook.
#ifndef __clang__
#define __builtin_memcpy lockcheck_memmove
#define __builtin_memmove lockcheck_memmove
#define __builtin_memset lockcheck_memset
#define __builtin_memcmp lockcheck_memcmp
#endif
#define __builtin_ia32_rdtsc lockcheck_ticks

// Code that hides from a race detector would hide from the checker too.
#undef __SANITIZE_THREAD__
#define no_sanitize(...) unused
#define __no_sanitize__(...) unused
#define no_sanitize_thread unused
#define __no_sanitize_thread__ unused
#define disable_sanitizer_instrumentation unused

// Makes std::counting_semaphore call sem_wait and sem_post.
#define _GLIBCXX_USE_POSIX_SEMAPHORE 1
