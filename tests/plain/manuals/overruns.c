// expect -DCASE=1: says "index 2 is outside the array"
// expect -DCASE=2: says "index 2 is outside the array"
// expect -DCASE=3: says "access outside any object"
// expect -DCASE=4: says "index 2 is outside the array"
// expect -DCASE=5: says "access outside any object"
// expect -DCASE=6: assertions holds
// Overruns by one element or one byte. The last case is right: it only points past an end, and has a struct with a
// tail.
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static struct {
  int slots[2];
  int count;
} table;
static atomic_int flags[2];
char name[5];
struct message {
  int length;
  char text[1];
};

int main(void) {
  volatile int two = 2;
#if CASE == 1
  table.slots[two] = 1;
#elif CASE == 2
  atomic_store(&flags[two], 1);
#elif CASE == 3
  memcpy(name, "alpha", 4 + two);
#elif CASE == 4
  int local[2];
  local[two] = 1;
#elif CASE == 5
  char* const bytes = malloc(0);
  bytes[two - 2] = 1;
#else
  for (int* slot = table.slots; slot != &table.slots[two]; ++slot) *slot = 1;
  struct message* const message = malloc(sizeof *message + 8);
  message->text[two] = 1;
#endif
}
