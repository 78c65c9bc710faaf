// The keys of the locations that have no cell; see Cells::hidden. Each kind has a range of its own. Above them all lie
// the keys of heap blocks, which are their addresses.
#pragma once

#include <lockcheck/checker/front/isa/fiber.hpp>
#include <lockcheck/checker/terms/thread_set.hpp>

namespace lockcheck::checker::hidden_key {

inline constexpr Address kFirstThread = 0;
inline constexpr Address kSignal = kFirstThread + kMostThreads;
inline constexpr Address kAtomicBlocks = kSignal + 1;
inline constexpr Address kFirstGenerator = 1U << 8U;
inline constexpr Address kFirstOfClient = 1U << 9U;
inline constexpr Address kFirstSemaphoreSet = 1U << 10U;
/// These say, of each set that has a key, whether it has been made.
inline constexpr Address kFirstMadeSet = 1U << 16U;
inline constexpr Address kFirstPool = 1U << 20U;

}  // namespace lockcheck::checker::hidden_key
