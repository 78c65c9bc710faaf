// expect --memory sc: assertions passes
// A block is filled with the common test pattern 0xA5, and another thread checks it.
#include <assert.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

struct message {
  uint64_t canary;
  int body;
};

static void* receive(void* argument) {
  struct message* message = argument;
  assert(message->canary == 0xA5A5A5A5A5A5A5A5);
  free(message);
  return 0;
}

int main(void) {
  struct message* message = malloc(sizeof *message);
  message->canary = 0xA5A5A5A5A5A5A5A5;
  message->body = 1;
  pthread_t thread;
  pthread_create(&thread, 0, receive, message);
  pthread_join(thread, 0);
}
