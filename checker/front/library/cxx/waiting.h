// Atomic wait and notify as the standard describes them, in one call each. A library's own go through a spin loop and
// a table of counters that is indexed by address, none of which the standard promises.
#pragma once
#pragma GCC system_header

// Sleeps if the value is still the old one, until a notify or a spurious wake-up.
extern "C" [[gnu::visibility("default")]] void lockcheck_wait(const volatile void* lockcheck_address,
                                                              int lockcheck_bytes, const void* lockcheck_old);
extern "C" [[gnu::visibility("default")]] void lockcheck_notify(const volatile void* lockcheck_address,
                                                                int lockcheck_bytes, int lockcheck_all);

// Values are compared by their bits, so a NaN equals itself and -0.0 differs from 0.0.
template <class lockcheck_T, class lockcheck_Load>
void lockcheck_wait_while(const volatile void* lockcheck_address, const lockcheck_T& lockcheck_old,
                          lockcheck_Load lockcheck_load) noexcept {
  for (;;) {
    const lockcheck_T lockcheck_now = lockcheck_load();
    if constexpr (!__is_class(lockcheck_T) && !__is_union(lockcheck_T) && !__is_same(lockcheck_T, float) &&
                  !__is_same(lockcheck_T, double)) {
      if (lockcheck_now != lockcheck_old) return;
    } else if (__builtin_memcmp(&lockcheck_now, &lockcheck_old, sizeof(lockcheck_T)) != 0) {
      return;
    }
    lockcheck_wait(lockcheck_address, sizeof(lockcheck_T), &lockcheck_old);
  }
}
