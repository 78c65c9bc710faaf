// expect --memory sc --flag=-O2: mutual-exclusion passes
// An always_inline helper passes its bit number to assembly as an immediate, which needs the optimiser.
typedef struct {
  unsigned word;
} bit_lock_t;

static inline __attribute__((always_inline)) int test_and_set(unsigned* word, int bit) {
  unsigned char was;
  __asm__ volatile("lock btsl %2, %0; setc %1" : "+m"(*word), "=q"(was) : "I"(bit) : "memory", "cc");
  return was;
}

static inline void bit_lock(bit_lock_t* lock) {
  while (test_and_set(&lock->word, 0)) {
  }
}
static inline void bit_unlock(bit_lock_t* lock) {
  __asm__ volatile("lock andl $-2, %0" : "+m"(lock->word) : : "memory", "cc");
}
