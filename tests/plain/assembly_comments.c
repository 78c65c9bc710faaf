// Comments in assembly, which GCC passes on as they are; and a function that asks to be optimised.
// expect --memory sc --property mutual-exclusion: mutual-exclusion holds
typedef struct {
  int held;
} spin_t;

void spin_lock(spin_t* lock) {
  int old;
  do {
    old = 1;
    __asm__ volatile("/* try #1 */ lock /* smp */\n\txchgl %0, %1 /* take it; 1 is\n held */"
                     : "+r"(old), "+m"(lock->held)::"memory");
  } while (old);
}

#ifndef __clang__
__attribute__((optimize("O2")))
#endif
void spin_unlock(spin_t* lock) {
  __atomic_store_n(&lock->held, 0, __ATOMIC_RELEASE);
}
