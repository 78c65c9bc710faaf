// expect --memory sc --flag=-masm=intel: deadlock-freedom passes
// The assembly is in Intel syntax, for a build with -masm=intel: the destination comes first.
typedef struct {
  int held;
} spin_t;

static inline void spin_lock(spin_t* lock) {
  for (int was = 1; was;) __asm__ volatile("xchg %0, %1" : "+r"(was), "+m"(lock->held) : : "memory");
}

static inline void spin_unlock(spin_t* lock) { __asm__ volatile("mov %0, %1" : "=m"(lock->held) : "r"(0) : "memory"); }
