// An assumption that no choice meets leaves nothing to check, and the report must say so.
// expect --memory sc: says "No run reaches the end"
// expect --memory sc -DLEAST=2: assertions violated
#include <assert.h>
#include <lockcheck/specs/marks.h>

#ifndef LEAST
#define LEAST 3
#endif

int main(void) {
  lockcheck_assume(lockcheck_choose(3) >= LEAST);
  assert(0);
}
