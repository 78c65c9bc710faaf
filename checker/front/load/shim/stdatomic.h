// C11's <stdatomic.h> for a C header that a C++ adapter includes. Clang's own works in C++; GCC has one from C++23.
#pragma once

#if defined(__clang__)
#include_next <stdatomic.h>
#else
#include <atomic>

#define _Atomic(...) std::atomic<__VA_ARGS__>

using std::atomic_bool, std::atomic_char, std::atomic_schar, std::atomic_uchar, std::atomic_short, std::atomic_ushort,
    std::atomic_int, std::atomic_uint, std::atomic_long, std::atomic_ulong, std::atomic_llong, std::atomic_ullong,
    std::atomic_size_t, std::atomic_ptrdiff_t, std::atomic_intptr_t, std::atomic_uintptr_t, std::atomic_int_least8_t,
    std::atomic_uint_least8_t, std::atomic_int_least16_t, std::atomic_uint_least16_t, std::atomic_int_least32_t,
    std::atomic_uint_least32_t, std::atomic_int_least64_t, std::atomic_uint_least64_t, std::atomic_int_fast8_t,
    std::atomic_uint_fast8_t, std::atomic_int_fast16_t, std::atomic_uint_fast16_t, std::atomic_int_fast32_t,
    std::atomic_uint_fast32_t, std::atomic_int_fast64_t, std::atomic_uint_fast64_t, std::atomic_flag;
using std::atomic_thread_fence, std::atomic_signal_fence;
using std::memory_order, std::memory_order_relaxed, std::memory_order_consume, std::memory_order_acquire,
    std::memory_order_release, std::memory_order_acq_rel, std::memory_order_seq_cst;
// The other functions take a std::atomic, so they are found in its namespace.
#endif
