// expect --memory sc --property deadlock-freedom: says "depends on (*word), which was never set"
// Broken: the lock's word comes from malloc and is never set. Unless it happens to be zero, nobody ever enters.
#include <cstdlib>

struct Lock {
  int* word = static_cast<int*>(std::malloc(sizeof(int)));

  void lock() {
    while (__atomic_load_n(word, __ATOMIC_SEQ_CST) != 0 || __atomic_exchange_n(word, 1, __ATOMIC_SEQ_CST) != 0) {
    }
  }
  void unlock() { __atomic_store_n(word, 0, __ATOMIC_SEQ_CST); }
};
