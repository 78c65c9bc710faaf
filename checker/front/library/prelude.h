// Included before the user's C or C++, to bring into sight what the compiler's instrumentation leaves out.
#pragma once
#pragma GCC system_header

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)
int lockcheck_next_cas_is(int weak);  // returns whether a weak one has just failed unnoticed
#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

// Clang calls one hook for a weak and a strong compare-and-swap, so each says which it is beforehand, and asks
// afterwards whether it failed spuriously. The arguments are evaluated first, since one may hold another such call.
#ifdef __cplusplus
template <class lockcheck_Object, class lockcheck_Value, class lockcheck_Desired>
__attribute__((__always_inline__)) inline bool lockcheck_cas_n(lockcheck_Object* object, lockcheck_Value* expected,
                                                               lockcheck_Desired desired, bool weak,
                                                               int lockcheck_success, int lockcheck_failure) {
  lockcheck_next_cas_is(weak);
  const bool lockcheck_equal = __atomic_compare_exchange_n(object, expected, (lockcheck_Value)desired, false,
                                                           lockcheck_success, lockcheck_failure);
  return !lockcheck_next_cas_is(0) && lockcheck_equal;
}
template <class lockcheck_Object, class lockcheck_Value, class lockcheck_Desired>
__attribute__((__always_inline__)) inline bool lockcheck_cas(lockcheck_Object* object, lockcheck_Value* expected,
                                                             lockcheck_Desired* desired, bool weak,
                                                             int lockcheck_success, int lockcheck_failure) {
  lockcheck_next_cas_is(weak);
  const bool lockcheck_equal = __atomic_compare_exchange(object, expected, (lockcheck_Value*)desired, false,
                                                         lockcheck_success, lockcheck_failure);
  return !lockcheck_next_cas_is(0) && lockcheck_equal;
}
#define __atomic_compare_exchange_n(...) lockcheck_cas_n(__VA_ARGS__)
#define __atomic_compare_exchange(...) lockcheck_cas(__VA_ARGS__)
#else
#define __atomic_compare_exchange_n(object, expected, desired, weak, ...)                                          \
  LOCKCHECK_CAS(__atomic_compare_exchange_n, object, expected, (__typeof__((void)0, *(object)))(desired), weak, 0, \
                __VA_ARGS__)
#define __atomic_compare_exchange(object, expected, desired, weak, ...) \
  LOCKCHECK_CAS(__atomic_compare_exchange, object, expected, desired, weak, 0, __VA_ARGS__)
#endif
#define __c11_atomic_compare_exchange_weak(object, expected, desired, ...)                                     \
  LOCKCHECK_CAS(__c11_atomic_compare_exchange_strong, object, expected, (__typeof__(*(expected)))(desired), 1, \
                __VA_ARGS__)
#define __scoped_atomic_compare_exchange_n(object, expected, desired, weak, success, failure, scope) \
  __atomic_compare_exchange_n(object, expected, desired, weak, success, failure)
#define __scoped_atomic_compare_exchange(object, expected, desired, weak, success, failure, scope) \
  __atomic_compare_exchange(object, expected, desired, weak, success, failure)
#define LOCKCHECK_CAS(builtin, object, expected, desired, weak, ...)                                           \
  __extension__({                                                                                              \
    __auto_type lockcheck_object = (object);                                                                   \
    __auto_type lockcheck_expected = (expected);                                                               \
    __auto_type lockcheck_desired = (desired);                                                                 \
    lockcheck_next_cas_is(weak);                                                                               \
    const int lockcheck_equal = builtin(lockcheck_object, lockcheck_expected, lockcheck_desired, __VA_ARGS__); \
    !lockcheck_next_cas_is(0) && lockcheck_equal;                                                              \
  })

// The sanitizer takes a __sync builtin for an atomic operation with an order. GCC's manual makes most of them full
// barriers, which a tag in the address says.
#define LOCKCHECK_BARRIER(object) ((__typeof__(&*(object)))((__UINTPTR_TYPE__)(object) | (__UINTPTR_TYPE__)1 << 62))
#define __sync_fetch_and_add(object, ...) __sync_fetch_and_add(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_fetch_and_sub(object, ...) __sync_fetch_and_sub(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_fetch_and_or(object, ...) __sync_fetch_and_or(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_fetch_and_and(object, ...) __sync_fetch_and_and(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_fetch_and_xor(object, ...) __sync_fetch_and_xor(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_fetch_and_nand(object, ...) __sync_fetch_and_nand(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_add_and_fetch(object, ...) __sync_add_and_fetch(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_sub_and_fetch(object, ...) __sync_sub_and_fetch(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_or_and_fetch(object, ...) __sync_or_and_fetch(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_and_and_fetch(object, ...) __sync_and_and_fetch(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_xor_and_fetch(object, ...) __sync_xor_and_fetch(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_nand_and_fetch(object, ...) __sync_nand_and_fetch(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_bool_compare_and_swap(object, ...) __sync_bool_compare_and_swap(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#define __sync_val_compare_and_swap(object, ...) __sync_val_compare_and_swap(LOCKCHECK_BARRIER(object), __VA_ARGS__)
#ifdef __clang__  // which would make it seq_cst
#define __sync_lock_test_and_set(object, value, ...) \
  __atomic_exchange_n(object, (__typeof__(*(object)))(value), __ATOMIC_ACQUIRE)
#endif

// Each thread_local must be found by a call.
#define tls_model(...) unused
#define __tls_model__(...) unused

// The code must not hide its atomic operations from the sanitizer.
#define no_sanitize(...) unused
#define __no_sanitize__(...) unused
#define no_sanitize_thread unused
#define __no_sanitize_thread__ unused
#define disable_sanitizer_instrumentation unused
