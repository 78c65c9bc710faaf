// Each thread takes the stripe of its own account and nothing else, which is right for every layout. But the checker
// tries one, and so may prove nothing once an address is hashed. A tag in a pointer is no hash.
// expect --memory sc,c++ -DSTRIPE=(key*0x9E3779B97F4A7C15>>63): deadlock-freedom holds-within-bounds
// expect --memory sc,c++ -DSTRIPE=(key*0x9E3779B97F4A7C15>>63): says "the bits of an address at hashed_address.c:"
// expect --memory sc -DSTRIPE=((uint32_t)key/64%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=((uint8_t)key%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_half_word(account)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_byte(account)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=((uint8_t)number_of(account)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_byte_unless(account,0)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_byte_after_a_test(account,0)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_byte_of_low_half(account)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_half_word_of_result(&page)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(*(uint8_t*)&account%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(shared=&small,sum_of_bytes(&shared)%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(byte_after_a_step(account)%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=((~key+key*3)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=((key^0x5555)%3%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_bits(malloc(8),16)/16): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(sum_of_bytes(&account)%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_bits(&small,7)/4): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(is_same_in_every_layout(account)): deadlock-freedom holds
// expect --memory sc -DSTRIPE=(is_same_in_every_layout(account)): says "other addresses for its objects"
// expect --memory sc -DSTRIPE=(with_flag((Fields){0,7,9},1).count==7?0:(abort(),0)): assertions holds
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

static pthread_mutex_t stripes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static long accounts[2];
int small;
_Alignas(256) long page;
void* shared;

unsigned low_half_word(void* pointer) {
  const uint16_t low = (uintptr_t)pointer;
  return low;
}

uint8_t low_byte(void* pointer) { return (uintptr_t)pointer; }

uint8_t low_byte_after_a_test(void* pointer, int count) {
  const _Bool is_many = count > 1;
  small = is_many;
  return (uintptr_t)pointer;
}

unsigned low_byte_of_low_half(void* pointer) {
  const uint32_t half = (uintptr_t)pointer;
  return (uint8_t)half;
}

typedef struct {
  _Bool flag;
  uint8_t count;
  uint16_t rest;
} Fields;

// GCC sets the flag within the register that holds the other fields, so the watch must leave those alone.
#ifndef __clang__
__attribute__((noinline, optimize("O2")))
#endif
Fields
with_flag(Fields fields, int level) {
  fields.flag = level > 3;
  return fields;
}

uintptr_t number_of(void* pointer) { return (uintptr_t)pointer; }

unsigned low_byte_unless(void* pointer, int is_ignored) {
  const uint8_t low = !is_ignored ? (uintptr_t)pointer : 0;
  return low;
}

_Bool are_same(void* one, void* other) { return one == other; }

unsigned low_bits(void* pointer, uintptr_t mask) { return (uintptr_t)pointer & mask; }

unsigned sum_of_bytes(void** pointer) {
  unsigned sum = 0;
  for (unsigned at = 0; at < sizeof *pointer; ++at) sum += ((unsigned char*)pointer)[at];
  return sum;
}

unsigned low_half_word_of_result(void* pointer) {
  const uint16_t low = number_of(pointer);
  return low;
}

// At the step, the other bytes of the pointer are dead.
unsigned byte_after_a_step(void* pointer) {
  const union {
    void* pointer;
    uint8_t bytes[8];
  } both = {pointer};
  small = 1;
  return both.bytes[1];
}

_Bool is_same_in_every_layout(void* pointer) {
  const uintptr_t key = (uintptr_t)pointer;
  const _Bool is_first = are_same(pointer, accounts);
  void* expected = pointer;
  __atomic_compare_exchange_n(&shared, &expected, 0, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
  void* const aligned = &page;
  const unsigned spare = low_bits(&small, 3) + key % 8 + low_bits(aligned_alloc(64, 64), 63) + *(uint8_t*)&aligned;
  return is_first && spare == 0 && ((key | 1) & ~7UL) == key && ((key | 5UL << 56) & 0xFFFFFFFFFFFF) == key &&
         (key << 16 | 3) >> 16 == key;
}

static void* deposit(void* account) {
  const uint64_t key = (uintptr_t)account;
  pthread_mutex_lock(&stripes[STRIPE]);
  ++*(long*)account;
  pthread_mutex_unlock(&stripes[STRIPE]);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, deposit, &accounts[0]);
  deposit(&accounts[1]);
  pthread_join(thread, 0);
}
