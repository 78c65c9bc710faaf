// A test-and-set lock that is passed to the waiter once in very many releases. So nobody starves, though a loop in
// which somebody does can be followed for a long time.
// expect --memory sc --property starvation-freedom: starvation-freedom holds
// expect --memory sc --property starvation-freedom --bound proof-states=1: says "ends in round 2,777, as releases"
// expect --memory sc --property starvation-freedom -DWIDE: starvation-freedom holds-within-bounds
// expect --memory sc --property starvation-freedom -DWIDER: starvation-freedom holds-within-bounds
// expect --memory sc --property starvation-freedom -DRANDOM: starvation-freedom holds-within-bounds
// expect --memory sc --property starvation-freedom -DRANDOM: says "could not be shown to be endless"
#include <stdatomic.h>
#include <stdint.h>

static atomic_int held, waits[2], granted[2];

static int is_due(void) {
#if defined(WIDE)
  static _Thread_local uint32_t releases;
  return ++releases % 7654321 == 0;
#elif defined(WIDER)
  static _Thread_local uint64_t releases;
  return ++releases == 5000000123;
#elif defined(RANDOM)
  static uint32_t seed;
  seed = seed * 1664525 + 1013904223;
  return seed >> 8 == 12345;
#else
  static uint16_t releases;
  if (++releases != 2777) return 0;
  releases = 0;
  return 1;
#endif
}

void lockcheck_lock(int me) {
  waits[me] = 1;
  while (!atomic_exchange(&granted[me], 0) && atomic_exchange(&held, 1)) {
  }
  waits[me] = 0;
}

void lockcheck_unlock(int me) {
  if (is_due() && waits[1 - me]) {
    granted[1 - me] = 1;
  } else {
    held = 0;
  }
}
