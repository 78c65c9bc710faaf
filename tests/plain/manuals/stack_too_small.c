// expect --memory sc: says "more than the 32 KiB of stack"
// A thread is given 32 KiB of stack, and its function needs twice as much.
#include <pthread.h>

static int first;

static void* worker(void* unused) {
  volatile char packet[64 * 1024];
  for (int at = sizeof packet - 1; at >= 0; at -= 1024) packet[at] = 1;
  first = packet[1023];
  return 0;
}

int main(void) {
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 32 * 1024);
  pthread_t thread;
  pthread_create(&thread, &small, worker, 0);
  pthread_join(thread, 0);
}
