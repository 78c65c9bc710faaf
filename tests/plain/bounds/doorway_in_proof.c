// A ticket lock whose thread first says that it is coming, and takes its ticket inside the wait loop. The doorway ends
// with that first store, and from there on the thread can be overtaken without end. With -DPOLITE the holder waits for
// it at every third release, and the bypass is 3, not 1. `--bound values=600` gives both answers.
// The delay decides nothing, so it must not move the doorway's end in the proof that takes every value of the stamp.
// expect --memory sc --property bounded-waiting: bounded-waiting violated
// expect --memory sc --property bounded-waiting -DPOLITE: says "holds, bypass 3"
#include <immintrin.h>
#include <stdatomic.h>
#include <stdint.h>

static atomic_int coming[2], next, serving, contended;
static uint16_t stamp;

void lockcheck_lock(int me) {
  coming[me] = 1;
  for (int delay = 1, ticket = 0;; delay = 2) {
    if (coming[me]) {
      ticket = atomic_fetch_xor(&next, 1);
      coming[me] = 0;
    } else if (serving == ticket) {
      return;
    }
    for (int i = 0; i < delay; ++i) _mm_pause();
  }
}

void lockcheck_unlock(int me) {
  stamp += 128;
#ifdef POLITE
  static int passed[2];
  passed[me] = coming[1 - me] ? passed[me] + 1 : 0;
  if (passed[me] == 3) {
    while (coming[1 - me]) _mm_pause();
    passed[me] = 0;
  }
#else
  if (coming[1 - me] && (stamp & 1024)) contended = 1;
#endif
  atomic_fetch_xor(&serving, 1);
}
