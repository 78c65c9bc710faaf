// 0xA5 stands for a byte that was never set. A real one, as in some addresses, must not be taken for that.
// expect: assertions passes
// expect -D FORGET: says "never set"
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

union Word {
  volatile uint64_t whole;
  volatile uint8_t bytes[8];
};

union Half {
  volatile uint32_t whole;
  volatile uint8_t bytes[4];
};

int main(void) {
  union Word* word = malloc(sizeof *word);
  word->bytes[0] = 1;
#ifndef FORGET
  word->whole = 0x7FA500;
#endif
  word->bytes[0] = 2;
  assert(word->whole < 0x7FA503);

  union Half* half = malloc(sizeof *half);
  for (int index = 0; index < 4; ++index) half->bytes[index] = 0xA5;
  assert(half->whole == 0xA5A5A5A5);
  return 0;
}
