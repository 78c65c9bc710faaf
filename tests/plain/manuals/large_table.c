// expect --memory sc: assertions holds
// A table of a megabyte is filled, and only the words that are read cost anything. A copy of 8 KiB is made in full.
#include <assert.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>

static int* table;

static void* look(void* unused) {
  select(0, 0, 0, 0, &(struct timeval){0, 10});
  poll(0, 0, 1);
  for (int index = 0; index < 100; ++index) assert(table[1000 + index] == -1);
  return unused;
}

int main(void) {
  table = malloc(1 << 20);
  memset(table, 0xFF, 1 << 20);
  pthread_t thread;
  pthread_create(&thread, 0, look, 0);
  pthread_join(thread, 0);
  static long from[1024], to[1024];
  from[1023] = 5;
  memcpy(to, from, sizeof to);
  assert(to[1023] == 5);
}
