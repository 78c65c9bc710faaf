// expect --memory sc --property mutual-exclusion: mutual-exclusion violated
// A lock that tests and sets in two steps, so it is broken, beside a function with inline assembly that it never calls.
#include <stdatomic.h>

unsigned long processor_flags(void) {
  unsigned long flags;
  __asm__ volatile("pushfq; popq %0" : "=r"(flags));
  return flags;
}

static atomic_int taken;

void lockcheck_lock(int id) {
  while (atomic_load(&taken)) {
  }
  atomic_store(&taken, 1);
}

void lockcheck_unlock(int id) { atomic_store(&taken, 0); }
