// With -DNATIVE, SEE prints a value. With -DEXPECTED=those values it asserts that each is the same.
#pragma once

#include <cassert>
#include <cerrno>
#include <cstdio>

#ifdef NATIVE
#define SEE(value) std::printf("%ld,", long(value))
#else
inline constexpr long kExpected[] = {EXPECTED};
inline thread_local int seen = 0;
#define SEE(value) assert(long(value) == kExpected[seen++])
#endif
/// For a call that reports through errno.
#define SEE_ERRNO(call) (errno = 0, SEE(call), SEE(errno))
