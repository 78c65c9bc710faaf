// expect --memory sc --flag=-O2: mutual-exclusion violated
// For a constant bit number the helper takes a short cut that is not atomic; only an optimised build takes that branch.
typedef struct {
  unsigned word;
} bit_lock_t;

static inline int test_and_set(unsigned* word, int bit) {
  if (__builtin_constant_p(bit)) {
    const unsigned old = __atomic_load_n(word, __ATOMIC_SEQ_CST);
    if (!(old >> bit & 1)) __atomic_store_n(word, old | 1U << bit, __ATOMIC_SEQ_CST);
    return old >> bit & 1;
  }
  return __atomic_fetch_or(word, 1U << bit, __ATOMIC_SEQ_CST) >> bit & 1;
}

static inline void bit_lock(bit_lock_t* lock) {
  while (test_and_set(&lock->word, 0)) {
  }
}
static inline void bit_unlock(bit_lock_t* lock) { __atomic_store_n(&lock->word, 0, __ATOMIC_SEQ_CST); }
