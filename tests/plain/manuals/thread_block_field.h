// expect --memory sc: mutual-exclusion holds
// expect -DBROKEN --memory sc: mutual-exclusion violated
// The owner's mark is a field of the thread's control block: its id, in glibc 2.36. With BROKEN the test and the set
// are apart.
#include <stdatomic.h>

enum { ID_OFFSET = 0x2d0 };
static inline int self(void) {
  int id;
  __asm__("mov %%fs:%c1, %0" : "=r"(id) : "i"(ID_OFFSET));
  return id;
}
static inline void owned_lock(atomic_int* owner) {
#ifdef BROKEN
  while (*owner) {
  }
  *owner = self();
#else
  for (int nobody = 0; !atomic_compare_exchange_strong(owner, &nobody, self()); nobody = 0) {
  }
#endif
}
static inline void owned_unlock(atomic_int* owner) { *owner = 0; }
