// A plain word is written in halves and read whole. With no race, the widths make no difference under c++.
// expect --memory c++: assertions holds
// expect --memory c++: data-race-freedom holds
// expect --memory c++ -DRACY: data-race-freedom violated
// expect --memory c++ -DRACY: says "two widths"
#include <assert.h>
#include <pthread.h>
#include <stdint.h>

static union {
  uint32_t whole;
  uint16_t halves[2];
} word;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void* set_half(void* half) {
#ifndef RACY
  pthread_mutex_lock(&mutex);
#endif
  *(uint16_t*)half = 1;
  const uint32_t seen = word.whole;
#ifndef RACY
  assert(seen != 0);
  pthread_mutex_unlock(&mutex);
#endif
  return (void*)(uintptr_t)seen;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, set_half, &word.halves[0]);
  set_half(&word.halves[1]);
  pthread_join(thread, NULL);
}
