// expect --memory sc: assertions passes
// A ring buffer of 8 KiB is cleared with memset before any thread starts.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

static struct {
  atomic_int count;
  long slots[1024];
} ring;

static void* produce(void* unused) {
  ring.slots[0] = 5;
  ring.count = 1;
  return 0;
}

int main(void) {
  memset(&ring, 0, sizeof ring);
  pthread_t thread;
  pthread_create(&thread, 0, produce, 0);
  if (ring.count == 1) assert(ring.slots[0] == 5);
  pthread_join(thread, 0);
}
