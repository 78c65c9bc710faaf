// A lock with no object.
// expect --use nested: refused "What fits is rounds, churn and recursive"
// expect --use recursive --memory sc: deadlock-freedom violated
#include <stdatomic.h>

static atomic_int word;
void lock(void) {
  while (atomic_exchange(&word, 1)) {
  }
}
void unlock(void) { word = 0; }
