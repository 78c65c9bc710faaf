// The numbers that steer the extraction, the layers and the driver. Each chooses what is tried, and when; none is the
// ground for a verdict.
#pragma once

#include <chrono>
#include <cstddef>

namespace lockcheck::checker::threshold {

// ---- Extraction

/// Random walks double in length up to this. A value that is new after the second length hints at a growing counter.
inline constexpr int kLongestWalk = 1 << 16;
inline constexpr int kLateWalk = 1 << 13;
/// Code that ends is walked so often, for at most so many steps, or until so many tries in a row move no thread.
inline constexpr int kWalksToExit = 8;
inline constexpr int kLongestWalkToExit = 10'000;
inline constexpr int kMostIdleInWalk = 200;
/// A location counts as growing once so many searches have each found a new greatest value of it. Walks seldom get far
/// with a value that grows only under contention.
inline constexpr int kTellingRecords = 3;

/// Rows are made on demand for so many states, or until so many have needed none. The search is a hundred times as
/// fast, so it is left to find what is rare.
inline constexpr std::size_t kStatesOfDemandWalk = 400'000;
inline constexpr std::size_t kStatesWithoutNews = 5000;
/// How many times the bound `local-states` an automaton may grow where a search really reaches the nodes.
inline constexpr std::size_t kOnDemandFactor = 10;
/// One discovery seldom comes alone, and each new search pays for all the states before it. So a search goes on past
/// its first, by half and by this many more.
inline constexpr std::size_t kStatesPastDiscovery = 10'000;
/// Threads that have this many distinct steps between them, with rows made on demand, have a loop with a large count,
/// and the search would not end. Unless the user has set either bound, it is made with these in their place.
inline constexpr std::size_t kAffordableStepsOnDemand = 250'000;
inline constexpr int kValuesInLongLoop = 8;
inline constexpr int kLocalStatesInLongLoop = 50;

/// How many times the bound `local-states` a chain is followed to its end, in nodes and in rows.
inline constexpr std::size_t kChainFactor = 25;
inline constexpr std::size_t kChainRowsFactor = 100;
/// A shorter path shows no period that could be trusted.
inline constexpr std::size_t kShortestChain = 128;
/// The last steps of a path may have left the chain, for a branch that comes back to it.
inline constexpr std::size_t kSideSteps = 16;
/// Room for the code that comes after the chain.
inline constexpr std::size_t kNodesPastEnd = 2000;
/// So many pauses take as long as one access.
inline constexpr std::size_t kPausesPerAccess = 32;
/// A row that takes more of the processor's time is made only if a search needs it. A step takes microseconds, unless
/// it waits in a loop of its own.
inline constexpr std::chrono::milliseconds kSlowRow{20};

/// The test of determinism runs again the first rows of the first nodes, and of every so-manieth node after those. A
/// counter's hundreds of values tell no more than its first few, nor does the rest of a long chain.
inline constexpr std::size_t kAuditedRows = 32;
inline constexpr int kAuditedNodes = 20'000;
inline constexpr int kLaterNodesPerAudit = 64;

// ---- folded-spins

/// A shorter spin costs little, and left as it is, its traces are the shortest.
inline constexpr int kShortestSpin = 24;
/// Nodes are alike if they look so for this many steps.
inline constexpr int kSpinLookAhead = 3;
/// Where rows are made on demand, a loop is folded only if a path this long ends in so many equal turns.
inline constexpr std::size_t kShortestLoopOnDemand = 256;
inline constexpr std::size_t kFewestTurnsOnDemand = 8;
/// To give a counterexample its true counts: the most steps in all, the most states to look through for one more turn
/// of a spin, and the most iterations of its loop until the counts come round.
inline constexpr std::size_t kLongestTrueRun = 4'000'000;
inline constexpr std::size_t kStatesPerDetour = 20'000;
inline constexpr std::size_t kMostTrueIterations = 64;

// ---- extrapolation and idle-values

/// Nodes that look alike for so many steps are taken to be alike, even while others are still being told apart.
inline constexpr int kFarthestLook = 32;
/// A location with no more values than this is not worth slicing away.
inline constexpr std::size_t kFewValues = 32;

// ---- foregone-loads

/// Tables for more nodes times values than this would take longer to make than they are likely to save.
inline constexpr std::size_t kMostForegonePairs = 200'000;

// ---- symmetry and shared-fairness

/// Symmetry is off for a state with more locations and threads than the first, or more fields and bits than the second.
inline constexpr std::size_t kMostSymmetricFields = 256;
inline constexpr std::size_t kMostSymmetricFacts = 8192;
/// With more fields than this, most are 0 in any one state, and those are passed over.
inline constexpr std::size_t kMostDenseFields = 48;
/// With two threads, symmetry at best halves the states of a weak memory, and makes each dearer.
inline constexpr int kLeastThreadsForWeakSymmetry = 3;

// ---- cycle-pruning

/// A cycle seldom needs more threads than this, and few states have so few active ones, so those are looked at first.
inline constexpr int kFewThreads = 3;
/// The filter is not made for a thread whose product with a location's values has more arcs than this.
inline constexpr std::size_t kMostFilterArcs = 200'000;

// ---- nearest-states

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
/// A trace is sought again without merged steps within this many states, or this many times those of the search.
inline constexpr std::size_t kAffordableUnmerged = 2'000'000;
inline constexpr std::size_t kUnmergedPerMerged = 4;

// ---- forgetting, sequential-runs and the summaries

/// A search under c++ tries the shortcut at this size.
inline constexpr std::size_t kBeforeShortcut = 16'384;
/// Each store kept multiplies the states under c++. Unless the user has set that bound, a search that has reached it
/// and grows past this is made with one store fewer.
inline constexpr std::size_t kAffordableWithUsualStores = 500'000;

// ---- shifted-counters, head-start and full-counters

/// To see which counters grow, one thread runs alone: for at most so many steps a passage through the lock, and with at
/// most so many passages a round. A lock that rotates through slots or nodes repeats only after several.
inline constexpr std::size_t kLongestPassage = 256;
inline constexpr std::size_t kMostPassages = 16;
/// The most rounds that one shift takes off. A counter that wraps within its domain always has an earlier value.
inline constexpr int kMostRoundsBack = 64;
/// The hunts past a bound get this share of the states that a proof may take.
inline constexpr std::size_t kHuntsPerProof = 8;
/// A search that begins a few rounds before a wrap needs this many values to get some rounds past it.
inline constexpr int kValuesRoundWrap = 24;
/// It makes its automata anew, and the first search has seen to long spins.
inline constexpr int kLocalStatesRoundWrap = 2000;
/// Counters that take more rounds than this to come back are never searched in full.
inline constexpr std::size_t kLongestPeriod = 1U << 20U;

// ---- The driver

/// What has been found may still get its trace for this long after time is up. The looks' grace is a part of it.
inline constexpr std::chrono::seconds kOvertimeForTraces{5};
/// Below this many states, waking the other workers for cycle searches costs more than they save.
inline constexpr std::size_t kStatesWorthSharing = 4096;
/// The time between checkpoints is a quarter of what the command has taken, within these limits; but the search gets
/// ten times as long as the last save took.
inline constexpr int kRunPerCheckpoint = 4;
inline constexpr std::chrono::seconds kLeastBetweenCheckpoints{1};
inline constexpr std::chrono::seconds kMostBetweenCheckpoints{600};
inline constexpr int kSearchPerSave = 10;

}  // namespace lockcheck::checker::threshold
