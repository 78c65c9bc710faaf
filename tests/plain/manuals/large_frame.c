// expect --memory sc: assertions passes
// A worker has a scratch buffer of 800 KiB, well within the usual stack of 8 MiB.
#include <assert.h>
#include <pthread.h>
#include <string.h>

static int first;

static void* worker(void* unused) {
  char scratch[800 * 1024];
  memset(scratch, 1, sizeof scratch);
  first = scratch[0];
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, worker, 0);
  pthread_join(thread, 0);
  assert(first == 1);
}
