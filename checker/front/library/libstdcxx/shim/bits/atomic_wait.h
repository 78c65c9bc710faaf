// Makes atomic wait and notify one call each. The library's own go through a spin loop and a table of counters
// that is indexed by address, none of which the standard promises.
#pragma once
#pragma GCC system_header

#define __atomic_wait_address_v __library_wait_address_v
#define __atomic_wait_address __library_wait_address
#define __atomic_notify_address __library_notify_address
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_wait_address
#undef __atomic_notify_address

extern "C" [[gnu::visibility("default")]] void lockcheck_wait(const volatile void* lockcheck_address,
                                                              int lockcheck_bytes, const void* lockcheck_old);
extern "C" [[gnu::visibility("default")]] void lockcheck_notify(const volatile void* lockcheck_address,
                                                                int lockcheck_bytes, int lockcheck_all);

namespace std {

template <class lockcheck_T, class lockcheck_Load>
void __atomic_wait_address_v(const lockcheck_T* lockcheck_address, lockcheck_T lockcheck_old,
                             lockcheck_Load lockcheck_load) noexcept {
  for (;;) {
    const lockcheck_T lockcheck_now = lockcheck_load();
    if constexpr (__is_enum(lockcheck_T) || is_scalar_v<lockcheck_T>) {
      if (lockcheck_now != lockcheck_old) return;
    } else if (__builtin_memcmp(&lockcheck_now, &lockcheck_old, sizeof(lockcheck_T)) != 0) {
      return;
    }
    lockcheck_wait(lockcheck_address, sizeof(lockcheck_T), &lockcheck_old);
  }
}

template <class lockcheck_T, class lockcheck_Predicate>
void __atomic_wait_address(const lockcheck_T* lockcheck_address, lockcheck_Predicate lockcheck_is_over) noexcept {
  for (;;) {
    lockcheck_T lockcheck_seen;
    __atomic_load(lockcheck_address, &lockcheck_seen, __ATOMIC_RELAXED);
    if (lockcheck_is_over()) return;
    lockcheck_wait(lockcheck_address, sizeof(lockcheck_T), &lockcheck_seen);
  }
}

template <class lockcheck_T>
void __atomic_notify_address(const lockcheck_T* lockcheck_address, bool lockcheck_all) noexcept {
  lockcheck_notify(lockcheck_address, sizeof(lockcheck_T), lockcheck_all);
}

}  // namespace std
