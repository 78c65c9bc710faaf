// A filter lock whose scan counts the thread itself. Another thread skips loads just as one enters out of turn.
// expect -n 3 --memory sc --property first-come-first-served: first-come-first-served violated
#include <stdatomic.h>

struct filter {
  atomic_int level[3];
  atomic_int victim[3];
};

void filter_lock(struct filter* lock, int me) {
  for (int level = 1; level < 3; level++) {
    lock->level[me] = level;
    lock->victim[level] = me;
    (void)lock->victim[level];
    for (;;) {
      int has_rival = 0;
      for (int other = 0; other < 3; other++) {
        if (lock->level[other] >= level) has_rival = 1;
      }
      if (!has_rival || lock->victim[level] != me) break;
    }
  }
}

void filter_unlock(struct filter* lock, int me) { lock->level[me] = 0; }
