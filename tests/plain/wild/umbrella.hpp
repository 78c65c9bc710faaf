// expect --memory c++ --property data-race-freedom: data-race-freedom passes
// A library's public header, which defines no class itself but includes the one for this platform. Correct.
#pragma once

#define UNLOCK_ORDER std::memory_order_release

#if defined(__linux__)
#include "umbrella.inc"
#else
#error "no lock for this platform"
#endif
