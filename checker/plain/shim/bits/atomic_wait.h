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

extern "C" [[gnu::visibility("default")]] void lockcheck_wait(const volatile void* address, int bytes, const void* old);
extern "C" [[gnu::visibility("default")]] void lockcheck_notify(const volatile void* address, int bytes, int all);

namespace std {

template <class T, class Load>
void __atomic_wait_address_v(const T* address, T old, Load load) noexcept {
  for (;;) {
    const T now = load();
    if constexpr (__is_enum(T) || is_scalar_v<T>) {
      if (now != old) return;
    } else if (__builtin_memcmp(&now, &old, sizeof(T)) != 0) {
      return;
    }
    lockcheck_wait(address, sizeof(T), &old);
  }
}

template <class T, class Predicate>
void __atomic_wait_address(const T* address, Predicate is_over) noexcept {
  for (;;) {
    T seen;
    __atomic_load(address, &seen, __ATOMIC_RELAXED);
    if (is_over()) return;
    lockcheck_wait(address, sizeof(T), &seen);
  }
}

template <class T>
void __atomic_notify_address(const T* address, bool all) noexcept {
  lockcheck_notify(address, sizeof(T), all);
}

}  // namespace std
