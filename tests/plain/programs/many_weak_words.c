// Two threads play a rally through 70 flags: more than fit in one word of a view, and more than there are actors.
// expect --memory c++: deadlock-freedom holds
// expect --memory c++: data-race-freedom holds
// expect --memory c++: assertions holds
// expect --memory c++ -DWEAK_STROKE=68: data-race-freedom violated
// expect --memory c++ -DMISSED_STROKE=68: deadlock-freedom violated
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#ifndef WEAK_STROKE
#define WEAK_STROKE (-1)
#endif
#ifndef MISSED_STROKE
#define MISSED_STROKE (-1)
#endif

enum { STROKES = 70 };
static atomic_int played[STROKES];
static int ball;

static void* play(void* first) {
  for (long i = (long)first; i < STROKES; i += 2) {
    while (i > 0 && !atomic_load_explicit(&played[i - 1], memory_order_acquire)) {
    }
    ball += 1;
    if (i == WEAK_STROKE) {
      atomic_store_explicit(&played[i], 1, memory_order_relaxed);
    } else if (i != MISSED_STROKE) {
      atomic_store_explicit(&played[i], 1, memory_order_release);
    }
  }
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, play, (void*)1L);
  play((void*)0L);
  pthread_join(thread, NULL);
  assert(ball == STROKES);
}
