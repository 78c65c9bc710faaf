// Sends atomic wait and notify to cxx/waiting.h. The library's own functions get other names.
#pragma once
#pragma GCC system_header

#define __atomic_wait_address_v __library_wait_address_v
#define __atomic_wait_address __library_wait_address
#define __atomic_notify_address __library_notify_address
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_wait_address
#undef __atomic_notify_address

#if __cplusplus > 201703L
#include <lockcheck/checker/front/library/cxx/waiting.h>

namespace std {

template <class lockcheck_T, class lockcheck_Load>
void __atomic_wait_address_v(const lockcheck_T* lockcheck_address, lockcheck_T lockcheck_old,
                             lockcheck_Load lockcheck_load) noexcept {
  lockcheck_wait_while(lockcheck_address, lockcheck_old, lockcheck_load);
}

template <class lockcheck_T>
void __atomic_notify_address(const lockcheck_T* lockcheck_address, bool lockcheck_all, bool = false) noexcept {
  lockcheck_notify(lockcheck_address, sizeof(lockcheck_T), lockcheck_all);
}

// Since GCC 16, std::atomic<std::shared_ptr> waits so.
template <class lockcheck_T, class lockcheck_Predicate, class lockcheck_Load>
void __atomic_wait_address(const lockcheck_T* lockcheck_address, lockcheck_Predicate lockcheck_is_over,
                           lockcheck_Load lockcheck_load, bool = false) noexcept {
  for (lockcheck_T lockcheck_seen; !lockcheck_is_over(lockcheck_seen = lockcheck_load());)
    lockcheck_wait(lockcheck_address, sizeof lockcheck_seen, &lockcheck_seen);
}

// The library's semaphore, latch and barrier must compile, though cxx/shim replaces them. A run that reached one of
// these two would be refused.
[[gnu::visibility("default")]] void __atomic_wait_address_v(const volatile void*, long, int, bool);
[[gnu::visibility("default")]] void __atomic_wait_address(...);

}  // namespace std
#endif
