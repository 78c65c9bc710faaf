// expect -DCASE=1 --memory sc: assertions violated
// expect -DCASE=2 --memory sc: assertions violated
// expect -DCASE=3 --memory sc: assertions violated
// A new block may have the address of a freed one, however the two are compared.
#include <assert.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static _Atomic uintptr_t top;

int main(void) {
  void* first = malloc(8);
  uintptr_t packed = (uintptr_t)first << 16;
  free(first);
  void* second = malloc(8);
  top = (uintptr_t)second << 16;
#if CASE == 1
  assert(!atomic_compare_exchange_strong(&top, &packed, 0));
#elif CASE == 2
  assert(top != packed);
#else
  volatile size_t bytes = sizeof first;
  assert(memcmp(&first, &second, bytes) != 0);
#endif
}
