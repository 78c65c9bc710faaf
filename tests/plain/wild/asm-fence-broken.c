// expect --memory tso --property mutual-exclusion: mutual-exclusion violated
// Peterson's lock for two threads on volatile words. Broken on x86: an sfence does not keep a later load behind a
// store.
static volatile int wants[2];
static volatile int yields;

void lockcheck_lock(int id) {
  wants[id] = 1;
  yields = id;
  __asm__ volatile("sfence" : : : "memory");
  while (wants[1 - id] && yields == id) __asm__ volatile("pause");
  __asm__ volatile("" : : : "memory");
}

void lockcheck_unlock(int id) {
  __asm__ volatile("" : : : "memory");
  wants[id] = 0;
}
