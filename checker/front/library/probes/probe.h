/* A probe is a small program that shows whether lockcheck reads a toolchain's code rightly; see cli/probes.hpp. It is
   right while lockcheck_fault() is 0. Each other number brings in one fault, which lockcheck must find. */
#pragma once

#undef NDEBUG
#include <assert.h>
#include <pthread.h>

#ifdef __cplusplus
extern "C"
#endif
    __attribute__((visibility("default"))) int
    lockcheck_fault(void);

/* Runs the function in two threads. Its argument is null in the first. */
static inline void run_twice(void* (*function)(void*)) {
  pthread_t other;
  pthread_create(&other, 0, function, &other);
  function(0);
  pthread_join(other, 0);
}
