// One word that is also used as two halves, with the __atomic and __sync builtins.
// expect: mutual-exclusion holds-within-bounds
// expect: says "is accessed at two widths"
#include <cstdint>

struct Lock {
  union {
    std::uint32_t both = 0;
    struct {
      std::uint16_t serving, next;
    } half;
  };

  void lock() {
    const std::uint16_t mine = __sync_fetch_and_add(&both, 1U << 16) >> 16;
    while (__atomic_load_n(&half.serving, __ATOMIC_ACQUIRE) != mine) {
    }
  }
  bool try_lock() {
    const std::uint32_t seen = __atomic_load_n(&both, __ATOMIC_RELAXED);
    return seen >> 16 == (seen & 0xFFFF) && __sync_bool_compare_and_swap(&both, seen, seen + (1U << 16));
  }
  void unlock() { __atomic_fetch_add(&half.serving, 1, __ATOMIC_RELEASE); }
};
