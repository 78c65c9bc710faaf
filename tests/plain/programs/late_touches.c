// A futex wake, or a store from a buffer, may reach a block after main has freed it.
// expect --memory sc: says "a late futex wake"
// expect --memory pso: says "leaves its buffer after its block is freed"
// expect --memory c++: data-race-freedom violated
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

struct reply {
  int text;
  atomic_int is_ready;
};

static void* answer(void* block) {
  struct reply* const reply = block;
  reply->text = 1;
  atomic_store_explicit(&reply->is_ready, 1, memory_order_relaxed);
  syscall(SYS_futex, &reply->is_ready, FUTEX_WAKE_PRIVATE, 1, 0, 0, 0);
  return NULL;
}

int main(void) {
  struct reply* const reply = calloc(1, sizeof *reply);
  pthread_t thread;
  pthread_create(&thread, NULL, answer, reply);
  while (!reply->is_ready) {
  }
  free(reply);
  pthread_join(thread, NULL);
}
