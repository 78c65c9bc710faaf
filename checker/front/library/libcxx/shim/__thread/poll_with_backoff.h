// Sends atomic wait and notify to cxx/waiting.h. Every release includes this header just before it defines its own
// functions for them. Each overload here is the same as one of those but for a constraint, which makes it the better.
#pragma once
#pragma GCC system_header

#include_next <__thread/poll_with_backoff.h>

#if __cplusplus > 201703L
#include <lockcheck/checker/front/library/cxx/waiting.h>

_LIBCPP_BEGIN_NAMESPACE_STD

enum class memory_order : unsigned;

// clang-format off
#if _LIBCPP_VERSION < 190000

template <class lockcheck_Atomic, class lockcheck_T> requires true
bool __cxx_atomic_wait(lockcheck_Atomic* lockcheck_atomic, const lockcheck_T lockcheck_old, memory_order lockcheck_order) {
  lockcheck_wait_while(lockcheck_atomic, lockcheck_old, [=] { return __cxx_atomic_load(lockcheck_atomic, lockcheck_order); });
  return true;
}

template <class lockcheck_Atomic>
void __cxx_atomic_notify_one(lockcheck_Atomic* lockcheck_atomic) {
  lockcheck_notify(lockcheck_atomic, sizeof *lockcheck_atomic, false);
}

template <class lockcheck_Atomic>
void __cxx_atomic_notify_all(lockcheck_Atomic* lockcheck_atomic) {
  lockcheck_notify(lockcheck_atomic, sizeof *lockcheck_atomic, true);
}

#else

// It serves std::atomic, std::atomic_flag and std::atomic_ref.
template <class, class>
struct __atomic_waitable_traits;
template <class lockcheck_Atomic>
using lockcheck_traits = __atomic_waitable_traits<__remove_cv(lockcheck_Atomic), void>;

template <class lockcheck_Atomic, class lockcheck_T> requires true
void __atomic_wait(lockcheck_Atomic& lockcheck_atomic, lockcheck_T lockcheck_old, memory_order lockcheck_order) {
  lockcheck_wait_while(lockcheck_traits<lockcheck_Atomic>::__atomic_contention_address(lockcheck_atomic), lockcheck_old,
                       [&] { return lockcheck_traits<lockcheck_Atomic>::__atomic_load(lockcheck_atomic, lockcheck_order); });
}

template <class lockcheck_Atomic> requires true
void __atomic_notify_one(const lockcheck_Atomic& lockcheck_atomic) {
  const auto lockcheck_address = lockcheck_traits<lockcheck_Atomic>::__atomic_contention_address(lockcheck_atomic);
  lockcheck_notify(lockcheck_address, sizeof *lockcheck_address, false);
}

template <class lockcheck_Atomic> requires true
void __atomic_notify_all(const lockcheck_Atomic& lockcheck_atomic) {
  const auto lockcheck_address = lockcheck_traits<lockcheck_Atomic>::__atomic_contention_address(lockcheck_atomic);
  lockcheck_notify(lockcheck_address, sizeof *lockcheck_address, true);
}

#endif
// clang-format on

_LIBCPP_END_NAMESPACE_STD
#endif
