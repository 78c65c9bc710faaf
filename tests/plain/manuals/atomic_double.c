// expect --memory sc: assertions passes
// Two threads add to an _Atomic double with +=.
#include <assert.h>
#include <pthread.h>
static _Atomic double total;
static void* add(void* unused) {
  total += 0.5;
  return 0;
}
int main(void) {
  pthread_t t;
  pthread_create(&t, 0, add, 0);
  add(0);
  pthread_join(t, 0);
  assert(total == 1.0);
}
