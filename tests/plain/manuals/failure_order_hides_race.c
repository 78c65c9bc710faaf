// expect --memory c++: data-race-freedom violated
// A compare-and-swap names release as its failure order, which compilers only warn of; past it lies a plain data race.
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

static atomic_int started;
static int visits;

static void* visit(void* unused) {
  int no = 0;
  atomic_compare_exchange_strong_explicit(&started, &no, 1, memory_order_release, memory_order_release);
  visits += 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, visit, NULL);
  visit(NULL);
  pthread_join(thread, NULL);
}
