// expect -DCASE=1: says "depends on pair.second, which was never set"
// expect -DCASE=2: says "depends on copy.second, which was never set"
// expect -DCASE=3: assertions holds
// The last case is right: its variables hold the very bytes with which a new frame is filled, and it copies a struct
// of which only a part is set.
#include <assert.h>
#include <stdatomic.h>

struct pair {
  long first;
  long second;
};

static atomic_int steps;

static void fill(unsigned char* byte, long* word) {
  *byte = 0xA5;
  *word = (long)0xA5A5A5A5A5A5A5A5;
}

int main(void) {
  struct pair pair;
  pair.first = 1;
#if CASE == 1
  if (pair.second) ++steps;
#else
  const struct pair copy = pair;
  atomic_thread_fence(memory_order_seq_cst);
  if (CASE == 2 ? copy.second : copy.first) ++steps;
#endif
  unsigned char byte;
  unsigned char by_name;
  long word;
  fill(&byte, &word);
  if (steps > 0) by_name = byte;
  atomic_thread_fence(memory_order_seq_cst);
  assert(byte == 0xA5 && by_name == 0xA5 && word < 0);
}
