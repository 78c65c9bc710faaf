// The numbers that steer the driver. Each chooses what is tried, and when; none decides a verdict.
#pragma once

#include <chrono>
#include <cstddef>

namespace lockcheck::checker::threshold {

/// A search this small is over in a moment. So it is not paused, neither to look for cycles nor to announce a
/// violation.
inline constexpr std::size_t kFirstPause = 4096;

/// Up to here, each look for cycles takes in all the states found so far, and comes when they have grown fourfold.
inline constexpr std::size_t kLargestWholeLook = 65'536;
inline constexpr std::size_t kEarlyGrowth = 4;

/// From there on looks double, and each waits until the search is this many times as large. A state costs several
/// times as much to look at as to find, so this keeps all looks together to a fraction of the search.
inline constexpr std::size_t kSearchPerLook = 32;
/// Where no safety property is asked for, a cycle is all that the user is waiting for.
inline constexpr std::size_t kSearchPerLookAlone = 8;

/// Once time is up, looks still get a tenth of what the run has taken, within these limits.
inline constexpr int kRunPerGrace = 10;
inline constexpr std::chrono::milliseconds kLeastGrace{200};
inline constexpr std::chrono::milliseconds kMostGrace{3000};

/// What has been found may still get its trace for this long after time is up. The looks' grace is a part of it.
inline constexpr std::chrono::seconds kOvertimeForTraces{5};

/// One discovery seldom comes alone, and each new search pays for all the states before it. So a search goes on past
/// its first, by half and by this many more.
inline constexpr std::size_t kStatesPastDiscovery = 10'000;

/// A search under c++ tries the shortcut at this size.
inline constexpr std::size_t kBeforeShortcut = 16'384;

/// Each store kept multiplies the states under c++. Unless the user has set that bound, a search that has reached it
/// and grows past this is made with one store fewer.
inline constexpr std::size_t kAffordableWithUsualStores = 500'000;

/// A program whose threads have this many distinct steps between them has a loop with a large count, and its search
/// would not end. Unless the user has set either bound, it is searched with these in their place.
inline constexpr std::size_t kAffordableStepsOfMain = 250'000;
inline constexpr int kValuesInLongLoop = 8;
inline constexpr int kLocalStatesInLongLoop = 50;

/// A trace is sought again without merged steps within this many states, or this many times those of the search.
inline constexpr std::size_t kAffordableUnmerged = 2'000'000;
inline constexpr std::size_t kUnmergedPerMerged = 4;

/// With two threads, symmetry at best halves the states of a weak memory, and makes each dearer.
inline constexpr int kLeastThreadsToFoldWeakMemory = 3;

/// A cycle seldom needs more threads than this, and few states have so few active ones, so those are looked at first.
inline constexpr int kFewThreads = 3;

/// The hunts past a bound get this share of the states that a proof may take.
inline constexpr std::size_t kHuntsPerProof = 8;
/// A search that begins a few rounds before a wrap needs this many values to get some rounds past it.
inline constexpr int kValuesRoundWrap = 24;
/// It makes its automata anew, and the first search has seen to long spins.
inline constexpr int kLocalStatesRoundWrap = 2000;
/// Counters that take more rounds than this to come back are never searched in full.
inline constexpr std::size_t kLongestPeriod = 1U << 20U;

/// Below this many states, waking the other workers for cycle searches costs more than they save.
inline constexpr std::size_t kStatesWorthSharing = 4096;

/// The time between checkpoints is a quarter of what the command has taken, within these limits; but the search gets
/// ten times as long as the last save took.
inline constexpr int kRunPerCheckpoint = 4;
inline constexpr std::chrono::seconds kLeastBetweenCheckpoints{1};
inline constexpr std::chrono::seconds kMostBetweenCheckpoints{600};
inline constexpr int kSearchPerSave = 10;

}  // namespace lockcheck::checker::threshold
