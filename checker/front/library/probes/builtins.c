/* The compiler's hooks for atomic operations and subscripts, its assembly, and its thread_local variables. */
#include <lockcheck/checker/front/library/probes/probe.h>

enum { kRelaxedUnlock = 1, kWeakTry, kOverrun };

#ifndef __has_feature
#define __has_feature(feature) 0
#endif

static struct {
  int held[2];
  int count;
} lock;
static __thread int own;

static void unlock(int* held) {
#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer) /* the code must not learn of the hooks */
  __atomic_store_n(held, 0, __ATOMIC_SEQ_CST);
#else
  if (lockcheck_fault() == kRelaxedUnlock) return __atomic_store_n(held, 0, __ATOMIC_RELAXED);
  __atomic_store_n(held, 0, __ATOMIC_RELEASE);
#endif
}

static void* count(void* argument) {
  for (int old = 0; !__atomic_compare_exchange_n(&lock.held[0], &old, 1, 1, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);)
    old = 0;
  lock.count += ++own;
  unlock(&lock.held[0]);
  return argument;
}

int main(void) {
  run_twice(count);
  assert(lock.count == 2);
  int old = 0;
  if (lockcheck_fault() == kWeakTry)
    assert(__atomic_compare_exchange_n(&lock.held[0], &old, 1, 1, __ATOMIC_RELAXED, __ATOMIC_RELAXED));
  const int index = lockcheck_fault() == kOverrun ? 2 : 1;
  __atomic_store_n(&lock.held[index], 7, __ATOMIC_RELAXED);
#ifdef __x86_64__
  __asm__ volatile("xchgl %0, %1" : "+r"(old), "+m"(lock.held[1]));
  assert(index == 2 || (old == 7 && lock.held[1] == 0));
#endif
  return 0;
}
