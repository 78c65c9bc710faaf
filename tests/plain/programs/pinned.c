// Each worker pins itself, and then uses the counter of its processor with no lock.
// The file leaves out <stdint.h>, which only Clang's <stdatomic.h> brings in.
// expect --memory sc: assertions holds
// expect --memory sc -DCORES=1: assertions violated
#define _GNU_SOURCE
#include <assert.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#ifndef CORES
#define CORES 2
#endif

static int counts[2];

static void* work(void* number) {
  const intptr_t core = (intptr_t)number % CORES;
  cpu_set_t cores;
  CPU_ZERO(&cores);
  CPU_SET(core, &cores);
  assert(sched_setaffinity(0, sizeof cores, &cores) == 0);
  assert(pthread_getaffinity_np(pthread_self(), sizeof cores, &cores) == 0);
  assert(CPU_COUNT(&cores) == 1 && CPU_ISSET(core, &cores));
  const struct sched_param priority = {sched_get_priority_max(SCHED_FIFO)};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
  ++counts[sched_getcpu()];
  return NULL;
}

int main(void) {
  pthread_t threads[2];
  for (intptr_t i = 0; i < 2; ++i) pthread_create(&threads[i], NULL, work, (void*)i);
  for (int i = 0; i < 2; ++i) pthread_join(threads[i], NULL);
  assert(counts[0] + counts[1] == 2);
}
