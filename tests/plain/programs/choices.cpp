// Exact choices give a proof, and sampled ones do not. The verifier's functions are declared with C++ linkage.
// expect --memory sc: assertions holds
// expect --memory sc -DBAD=299: says "chooses: 299"
// expect --memory sc -DCOUNT=0: refused "chooses among 0 numbers"
// expect --memory sc -DWIDE=true: assertions holds-within-bounds
// expect --memory sc -DWIDE=true: says "samples"
// expect --memory sc -DWIDE=number!=-1: assertions violated
// expect --memory sc -DWIDE=real!=2: assertions violated
#include <assert.h>
#include <lockcheck/specs/marks.h>

#ifndef COUNT
#define COUNT 300
#endif
#ifndef BAD
#define BAD COUNT
#endif

bool __VERIFIER_nondet_bool();
int __VERIFIER_nondet_int();
unsigned char __VERIFIER_nondet_uchar();
double __VERIFIER_nondet_double();

int main() {
#ifdef WIDE
  const int number = __VERIFIER_nondet_int();
  const double real = __VERIFIER_nondet_double();
  assert(WIDE);
  assert(__VERIFIER_nondet_uchar() < 256);
#else
  const int chosen = __VERIFIER_nondet_bool() ? lockcheck_choose(COUNT) : 0;
  assert(chosen >= 0 && chosen != BAD);
#endif
}
