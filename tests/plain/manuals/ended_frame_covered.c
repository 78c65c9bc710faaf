// expect --memory sc: says "a stack frame that has ended"
// A waiter's node stays on a list after its function has returned, and a later call reads it there.
#include <assert.h>

struct waiter {
  int is_woken;
};
static struct waiter* first;

static void wait_briefly(void) {
  struct waiter me = {0};
  first = &me;  // it times out, and forgets to unlink itself
}

static int wake_first(void) {
  volatile long scratch[8] = {0};
  first->is_woken = 1;
  for (int at = 0; at < 8; ++at) (void)scratch[at];
  return 1;
}

int main(void) {
  wait_briefly();
  assert(wake_first());
}
