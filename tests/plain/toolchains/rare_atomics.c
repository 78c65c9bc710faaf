// expect -DTYPE=int -DCHANGE=max -DORDER=RELEASE: data-race-freedom holds
// expect -DTYPE=int -DCHANGE=max -DORDER=RELEASE: assertions holds
// expect -DTYPE=short -DCHANGE=max -DORDER=RELAXED: data-race-freedom violated
// expect -DTYPE=double -DCHANGE=add -DORDER=RELEASE: assertions holds
// expect -DTYPE=float -DCHANGE=add -DORDER=RELAXED: data-race-freedom violated
// expect -DTYPE=int -DCHANGE=max -DORDER=RELEASE -DSCOPED: assertions violated
// Clang has atomic operations for which its sanitizer has no hook. They order no more than they are told to.
#include <assert.h>
#include <pthread.h>

static TYPE level = -2;
static int data;

#define JOIN(start, end) JOIN_NOW(start, end)
#define JOIN_NOW(start, end) start##end

static TYPE raise_level(void) {
#ifdef __clang__
  return JOIN(__atomic_fetch_, CHANGE)(&level, 3, JOIN(__ATOMIC_, ORDER));
#else
  TYPE old = -2;
  TYPE higher = 1;
  __atomic_compare_exchange(&level, &old, &higher, 0, JOIN(__ATOMIC_, ORDER), __ATOMIC_RELAXED);
  return old;
#endif
}

static void* publish(void* argument) {
  data = 1;
  assert(raise_level() == -2);
  return argument;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, publish, 0);
  TYPE seen;
  __atomic_load(&level, &seen, __ATOMIC_ACQUIRE);
  if (seen != -2) assert(data == 1 && (seen == 1 || seen == 3));
  pthread_join(other, 0);
#ifdef SCOPED
  int old = 1;
#if __clang_major__ >= 18
  assert(
      __scoped_atomic_compare_exchange_n(&data, &old, 2, 1, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST, __MEMORY_SCOPE_SYSTEM));
#else
  assert(__atomic_compare_exchange_n(&data, &old, 2, 1, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST));
#endif
#endif
  return 0;
}
