// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A lock built on an x86 xchg in inline assembly. Broken: it ignores what the xchg found.
static volatile unsigned busy;

static inline unsigned swap_in(volatile unsigned* place, unsigned value) {
  __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*place) : : "memory");
  return value;
}

void lockcheck_lock(int id) {
  while (busy) __asm__ volatile("pause");
  swap_in(&busy, 1);
}

void lockcheck_unlock(int id) {
  __asm__ volatile("" : : : "memory");
  busy = 0;
}
