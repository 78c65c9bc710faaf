// C11 atomics in a C++ file, as when an adapter class includes a C header. The assertion is wrong.
// expect: assertions violated
// expect: says "c_header.hpp:16: atomic_load(&inside) == 0"
#include <assert.h>
#include <stdatomic.h>

struct Lock {
  atomic_int inside = 0;
  void lock() {
    int expected = 0;
    while (!atomic_compare_exchange_weak(&inside, &expected, 1)) expected = 0;
  }

  void unlock() {
    atomic_store(&inside, 0);
    assert(atomic_load(&inside) == 0);
  }
};
