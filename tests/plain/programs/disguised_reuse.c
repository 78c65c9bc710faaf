// A freed block is reused, and the code compares its address in a form that no hook takes for an address.
// expect --memory sc -DNAME(p)=((uint32_t)(uintptr_t)(p)): assertions violated
// expect --memory c++ -DNAME(p)=((uintptr_t)(p)+0x100000): assertions violated
// The trace of this one has a long run of steps that only the allocator takes.
// expect --memory sc -DROUNDS=20: assertions violated
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

#ifndef NAME
#define NAME(p) ((uintptr_t)(p))
#endif
#ifndef ROUNDS
#define ROUNDS 0
#endif

static void* make(void) { return malloc(8); }
static void* idle(void* unused) { return unused; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, idle, NULL);
  for (int round = 0; round < ROUNDS; ++round) free(make());
  void* const first = make();
  const volatile uintptr_t name = NAME(first);
  free(first);
  const volatile uintptr_t next_name = NAME(make());
  assert(name != next_name);
  pthread_join(thread, NULL);
}
