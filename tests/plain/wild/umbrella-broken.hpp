// expect --memory c++ --property data-race-freedom: data-race-freedom violated
// A public header that includes the lock for this platform. Broken: it makes unlock relaxed, so critical sections race.
#pragma once

#define UNLOCK_ORDER std::memory_order_relaxed

#if defined(__linux__)
#include "umbrella.inc"
#else
#error "no lock for this platform"
#endif
