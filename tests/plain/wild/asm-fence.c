// expect --memory tso --property mutual-exclusion: mutual-exclusion passes
// Peterson's lock for two threads on volatile words, with an mfence in inline assembly. Correct on x86.
static volatile int wants[2];
static volatile int yields;

void lockcheck_lock(int id) {
  wants[id] = 1;
  yields = id;
  __asm__ volatile("mfence" : : : "memory");
  while (wants[1 - id] && yields == id) __asm__ volatile("pause");
  __asm__ volatile("" : : : "memory");
}

void lockcheck_unlock(int id) {
  __asm__ volatile("" : : : "memory");
  wants[id] = 0;
}
