// expect --flag=-O2: deadlock-freedom violated
// A test-and-test-and-set lock whose inner loop reads a plain int: at -O2 it reads once and spins for ever.
typedef struct {
  int held;
} spin_t;

static inline int swap(int* word, int value) {
  __asm__ volatile("xchgl %0, %1" : "+r"(value), "+m"(*word) : : "memory");
  return value;
}

static inline void spin_lock(spin_t* lock) {
  while (swap(&lock->held, 1))
    while (lock->held) {
    }
}

static inline void spin_unlock(spin_t* lock) { swap(&lock->held, 0); }
