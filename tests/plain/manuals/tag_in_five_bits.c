// expect --memory sc: assertions violated
// A count rides in the low five bits of a pointer from malloc, which is aligned to only 16 bytes.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

enum { kTagMask = 31 };
struct item {
  long words[5];
};
static _Atomic uintptr_t slots[2];

static void* publish(void* unused) {
  for (int at = 0; at < 2; ++at) slots[at] = (uintptr_t)calloc(1, sizeof(struct item)) | 1;
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, publish, 0);
  pthread_join(thread, 0);
  for (int at = 0; at < 2; ++at) assert((slots[at] & kTagMask) == 1);
}
