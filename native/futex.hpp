// Sleeping and waking on a 32-bit word, by futex(2).
#pragma once

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <ctime>
#include <lockcheck/protocols/vocabulary/access.hpp>

namespace lockcheck::native::detail {

/// Sleeps if the word equals `expected`. False if the timeout fired; any other return counts as a wake-up.
inline bool futex_wait(const void* word, std::uint32_t expected, Timeout timeout) {
  timespec relative{};
  if (timeout) {
    constexpr std::int64_t kPerSecond = 1'000'000'000;
    const std::int64_t nanoseconds = std::max<std::int64_t>(timeout->count(), 0);
    relative = {nanoseconds / kPerSecond, nanoseconds % kPerSecond};
  }
  const long result = syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, expected, timeout ? &relative : nullptr, nullptr, 0);
  return result == 0 || errno != ETIMEDOUT;
}

inline void futex_wake(const void* word, int count) {
  // The kernel wakes one sleeper even when asked for none.
  if (count > 0) syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count, nullptr, nullptr, 0);
}

}  // namespace lockcheck::native::detail
