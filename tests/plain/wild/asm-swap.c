// expect --memory tso --property mutual-exclusion: mutual-exclusion passes
// expect -n 3 --memory sc --property deadlock-freedom: deadlock-freedom holds
// A test-and-test-and-set lock whose only atomic operation is an x86 xchg in inline assembly. Correct.
static volatile unsigned busy;

static inline unsigned swap_in(volatile unsigned* place, unsigned value) {
  __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*place) : : "memory");
  return value;
}

void lockcheck_lock(int id) {
  do {
    while (busy) __asm__ volatile("pause");
  } while (swap_in(&busy, 1) != 0);
}

void lockcheck_unlock(int id) {
  __asm__ volatile("" : : : "memory");
  busy = 0;
}
