// expect --memory sc: mutual-exclusion holds
// A variable of hidden visibility is declared, and used only by a function that the lock never calls.
#include <stdatomic.h>

extern __attribute__((visibility("hidden"))) int page_size;
int pages_for(int bytes) { return (bytes + page_size - 1) / page_size; }

void word_lock(atomic_int* word) {
  while (atomic_exchange(word, 1)) {
  }
}
void word_unlock(atomic_int* word) { *word = 0; }
