// expect --flag=-std=c2x --memory sc: mutual-exclusion holds
// expect --flag=-std=c2x --memory sc: says "by spin_lock(lock), spin_trylock(lock) and spin_unlock(lock)"
// expect --flag=-std=c11 --memory sc: mutual-exclusion holds
// C23, as far as the compiler has it. The null pointer is written 0, which only a constant may be.
#include <stdatomic.h>

// clang-format off
#if __STDC_VERSION__ > 201710L && (__GNUC__ >= 14 || __clang_major__ >= 19)
#include <stdckdint.h>
constexpr int kTries = 1'0;
typedef struct { _Atomic bool held; void* owner; unsigned _BitInt(7) spare; } spin_t;
static_assert(alignof(spin_t) > 1);
[[nodiscard]] static inline bool spin_trylock(spin_t* restrict lock) { auto old = false; return atomic_compare_exchange_strong(&lock->held, &old, true); }
#else
typedef struct { _Atomic _Bool held; void* owner; } spin_t;
static inline _Bool spin_trylock(spin_t* restrict lock) { _Bool old = 0; return atomic_compare_exchange_strong(&lock->held, &old, 1); }
#endif
// clang-format on

static inline void spin_lock(spin_t* lock) {
  while (!spin_trylock(lock)) {
  }
}

static inline void spin_unlock(spin_t* lock) {
  void* owner = 0;
  __atomic_compare_exchange_n(&lock->owner, &owner, 0, 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  atomic_store(&lock->held, 0);
}
