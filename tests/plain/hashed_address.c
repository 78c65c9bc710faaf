// Each thread takes the stripe of its own account and nothing else, which is right for every layout. But the checker
// tries one, and so may prove nothing once an address is hashed. A tag in a pointer is no hash.
// expect --memory sc,c++ -DSTRIPE=(key*0x9E3779B97F4A7C15>>63): deadlock-freedom holds-within-bounds
// expect --memory sc,c++ -DSTRIPE=(key*0x9E3779B97F4A7C15>>63): says "the bits of an address at hashed_address.c:"
// expect --memory sc -DSTRIPE=((uint32_t)key/64%2): deadlock-freedom holds-within-bounds
// expect --memory sc -DSTRIPE=(((key|1)&~7ul)==key): deadlock-freedom holds
#include <pthread.h>
#include <stdint.h>

static pthread_mutex_t stripes[2] = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER};
static long accounts[2];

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
