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
// expect --memory sc -DSTRIPE=(are_same(account,accounts)): deadlock-freedom holds
// expect --memory sc -DSTRIPE=(sum_of_bytes(&account)%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_bits(&small,7)/4): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(low_bits(&small,3)+key%8): deadlock-freedom holds
// expect --memory sc -DSTRIPE=(((key|1)&~7ul)==key): deadlock-freedom holds
#include <pthread.h>
#include <stdint.h>

static pthread_mutex_t stripes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static long accounts[2];
int small;

unsigned low_half_word(void* pointer) {
  const uint16_t low = (uintptr_t)pointer;
  return low;
}

uint8_t low_byte(void* pointer) { return (uintptr_t)pointer; }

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
