#pragma once

#include <bit>
#include <cstdint>

namespace lockcheck::checker {

/// How many threads the engine has room for. A front end may allow fewer.
inline constexpr int kMostThreads = 64;

/// Threads, one bit each.
using ThreadSet = std::uint64_t;

constexpr ThreadSet thread_bit(int thread) { return ThreadSet{1} << unsigned(thread); }

/// Calls `visit` with each subset of `threads` that has `size` members, the greatest first.
template <class Visit>
void for_each_subset(ThreadSet threads, int size, const Visit& visit, ThreadSet chosen = 0) {
  if (size == 0) return visit(chosen);
  while (std::popcount(threads) >= size) {
    const ThreadSet last = std::bit_floor(threads);
    threads &= ~last;
    for_each_subset(threads, size - 1, visit, chosen | last);
  }
}

}  // namespace lockcheck::checker
