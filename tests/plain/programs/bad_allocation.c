// Requests that no allocator can meet.
// expect --memory sc -DALIGNMENT=32 -DCOUNT=1: assertions holds
// expect --memory sc -DALIGNMENT=24 -DCOUNT=1: assertions violated
// The product of this count and the size wraps round to 16.
// expect --memory sc -DALIGNMENT=32 -DCOUNT=0x1000000000000001: assertions violated
#include <stdlib.h>

int main(void) {
  const volatile size_t alignment = ALIGNMENT, count = COUNT;
  free(aligned_alloc(alignment, 96));
  free(calloc(count, 16));
}
