// Another line may be given a freed block, and the code compares only the low halves of the two addresses.
// expect --memory sc: assertions violated
// expect --memory sc -DSWAP: assertions violated
// expect --memory sc -DKEEP: assertions holds
#include <assert.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

static uint32_t name_of(void* block) { return (uint32_t)(uintptr_t)block; }

static _Atomic uint32_t current;

int main(void) {
  void* const first = malloc(16);
  uint32_t old = name_of(first);
#ifndef KEEP
  free(first);
#endif
  current = name_of(malloc(16));
#ifdef SWAP
  assert(!atomic_compare_exchange_strong(&current, &old, 0));
#else
  assert(current != old);
#endif
}
