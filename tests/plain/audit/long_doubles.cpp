// expect --memory sc: assertions holds
// expect --memory sc -DMOST=6: assertions violated
// A thread may be stopped in the middle of arithmetic on a long double, while another does its own.
#include <pthread.h>

#include <cassert>

#ifndef MOST
#define MOST 7
#endif

// Each keeps its exponent, so a torn read is no other value.
static volatile long double left = 2;
static volatile long double right = 3;

static void* change(void* argument) {
  right = right + left * 0.25L;
  left = right - left + 0.5L;
  return argument;
}

int main() {
  pthread_t other;
  pthread_create(&other, nullptr, change, nullptr);
  const long double product = left * right;
  assert(product == 6 || product == MOST);
  pthread_join(other, nullptr);
}
