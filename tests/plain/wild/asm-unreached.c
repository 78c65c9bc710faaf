// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
// A correct C11 lock in a file that also holds an unrelated function with inline assembly, which the lock never calls.
#include <stdatomic.h>

unsigned long processor_flags(void) {
  unsigned long flags;
  __asm__ volatile("pushfq; popq %0" : "=r"(flags));
  return flags;
}

static atomic_int taken;

void lockcheck_lock(int id) {
  while (atomic_exchange(&taken, 1)) {
  }
}

void lockcheck_unlock(int id) { atomic_store(&taken, 0); }
