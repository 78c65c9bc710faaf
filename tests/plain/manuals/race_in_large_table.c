// expect -DWORDS=1 --memory c++: data-race-freedom violated
// expect -DWORDS=1 -DALONE --memory c++: data-race-freedom holds
// expect -DWORDS=600 -DALONE --memory c++: says "races on words of a large table that nothing reads"
// Two stores race even if they change nothing, and nothing reads the word.
#include <pthread.h>

static long table[1000];

static void* clear(void* unused) {
  for (int index = 0; index < WORDS; ++index) table[7 + index] = 0;
  return unused;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, clear, 0);
#ifndef ALONE
  clear(0);
#endif
  pthread_join(thread, 0);
}
