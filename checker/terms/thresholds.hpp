// The numbers that steer the extraction, the layers and the driver. They choose what is tried and when, but no verdict
// rests on them.
#pragma once

#include <chrono>
#include <cstddef>

namespace lockcheck::checker::threshold {

// ---- Extraction

/// Random walks double in length up to kLongestWalk. A new greatest value in a walk of kLateWalk steps or more suggests
/// a growing counter.
inline constexpr int kLongestWalk = 1 << 16;
inline constexpr int kLateWalk = 1 << 13;
/// The walks of one length take more steps with each thread, as the cube of their number, up to so many threads.
inline constexpr int kThreadsThatLengthenWalks = 16;
/// For code that exits: the number of walks, the most steps in each, and the most tries in a row that move no thread.
inline constexpr int kWalksToExit = 8;
inline constexpr int kLongestWalkToExit = 10'000;
inline constexpr int kMostIdleInWalk = 200;
/// A location counts as growing once so many searches have each found a new greatest value of it. Walks seldom get far
/// with a value that grows only under contention.
inline constexpr std::size_t kTellingRecords = 3;

/// The walk that makes rows on demand ends after this many states in all, or this many in a row that need no new row.
/// The search is a hundred times as fast, so it is left to find the rare rows.
inline constexpr std::size_t kStatesOfDemandWalk = 400'000;
inline constexpr std::size_t kStatesWithoutNews = 5000;
/// How many times the bound `local-states` an automaton may grow where a search really reaches the nodes.
inline constexpr std::size_t kOnDemandFactor = 10;
/// Discoveries come in groups, and each new search repeats all earlier work. So after its first discovery, a search
/// grows by half, plus this many states.
inline constexpr std::size_t kStatesPastDiscovery = 10'000;
/// With rows on demand, this many distinct steps over all threads mean a loop with a large count, whose search would
/// not end. The next two then replace the bounds `values` and `local-states`, unless the user has set either.
inline constexpr std::size_t kAffordableStepsOnDemand = 250'000;
inline constexpr int kValuesInLongLoop = 8;
inline constexpr int kLocalStatesInLongLoop = 50;

/// The most nodes, and the most rows, spent on following a chain to its end, as multiples of the bound `local-states`.
inline constexpr std::size_t kChainFactor = 25;
inline constexpr std::size_t kChainRowsFactor = 100;
/// The shortest path whose period is trusted.
inline constexpr std::size_t kShortestChain = 128;
/// The steps ignored at the end of a path, since they may lie on a side branch of the chain.
inline constexpr std::size_t kSideSteps = 16;
/// Room for the code that comes after the chain.
inline constexpr std::size_t kNodesPastEnd = 2000;
/// The number of pauses that take as long as one access.
inline constexpr std::size_t kPausesPerAccess = 32;
/// A row that takes more of the processor's time is made only if a search needs it. A step takes microseconds, unless
/// it waits in a loop of its own.
inline constexpr std::chrono::milliseconds kSlowRow{20};

/// The test of determinism reruns the first kAuditedRows rows of the first kAuditedNodes nodes, and of one in every
/// kLaterNodesPerAudit later nodes. More values of a counter, or more of a long chain, would tell nothing new.
inline constexpr std::size_t kAuditedRows = 32;
inline constexpr int kAuditedNodes = 20'000;
inline constexpr int kLaterNodesPerAudit = 64;

/// The machine for `sc` flattens the automata into one table, unless that has this many times as many rows as they do.
inline constexpr std::size_t kFlatRowsPerRow = 4;
/// Nor does it if the stores alone would take more rows than this.
inline constexpr std::size_t kMostCopiedRows = 4'000'000;

// ---- folded-spins

/// A shorter spin is not folded: it costs little, and its traces then stay the shortest.
inline constexpr int kShortestSpin = 24;
/// Nodes count as alike if they are bisimilar for this many steps.
inline constexpr int kSpinLookAhead = 3;
/// With rows on demand, a loop is folded only if a path of this length ends in this many equal iterations.
inline constexpr std::size_t kShortestLoopOnDemand = 256;
inline constexpr std::size_t kFewestTurnsOnDemand = 8;
/// Limits on unfolding the spins of a counterexample: the steps in all, the states searched for one more iteration of a
/// spin, and the iterations of the lasso's loop until the counts recur.
inline constexpr std::size_t kLongestTrueRun = 4'000'000;
inline constexpr std::size_t kStatesPerDetour = 20'000;
inline constexpr std::size_t kMostTrueIterations = 64;

// ---- extrapolation and idle-values

/// Extrapolation treats nodes as equal once they are bisimilar for this many steps, even if the partition is not
/// stable.
inline constexpr int kFarthestLook = 32;
/// A location with no more values than this is not worth slicing away.
inline constexpr std::size_t kFewValues = 32;

// ---- foregone-loads

/// Tables for more nodes times values than this would take longer to make than they are likely to save.
inline constexpr std::size_t kMostForegonePairs = 200'000;

// ---- stubborn-sets and fused-joins

/// The most rows that one look-ahead follows. Past that, the threads' whole footprints count.
inline constexpr std::size_t kMostRowsAhead = 4000;
/// Loops are told apart to this depth of nesting. Deeper ones get more closing edges than they need.
inline constexpr int kDeepestNestedLoop = 16;
/// A thread is tried on each value of a gate, to see which values block it, unless the gate has more than this.
inline constexpr std::size_t kMostGateValues = 128;
/// The race detector makes each state several times as dear. It pays if the threads have this many plain accesses for
/// each other step.
inline constexpr std::size_t kPlainPerOtherStep = 2;
/// A trace is sought again without stubborn sets within this many states.
inline constexpr std::size_t kAffordableInterleaved = 50'000;
/// Fewer joins in a row are left alone, since symmetry between two threads would not repay the proof of it.
inline constexpr int kFewestFusedJoins = 3;

// ---- symmetry and shared-fairness

/// The steps in which a program must have started its threads, if symmetry is to be found. Sixteen need some hundreds.
inline constexpr int kLongestStartOfProgram = 2000;
/// Each round of mirroring gives a thread the rows that its twins have, one step further on. Threads that still differ
/// after so many rounds are taken to be no twins.
inline constexpr int kMostMirrorRounds = 200;
/// Symmetry is off for a state with more locations and threads than the first, or more fields and bits than the second.
inline constexpr std::size_t kMostSymmetricFields = 256;
inline constexpr std::size_t kMostSymmetricFacts = 32'768;
/// With more fields than this, most are 0 in any one state, so symmetry skips those that are.
inline constexpr std::size_t kMostDenseFields = 48;
/// With two threads, symmetry at best halves the states of a weak memory, and makes each dearer.
inline constexpr int kLeastThreadsForWeakSymmetry = 3;

// ---- cycle-pruning

/// The states with at most this many active threads are searched for cycles first. They are few, and a cycle seldom
/// needs more threads.
inline constexpr int kFewThreads = 3;
/// The filter is not made for a thread whose product with a location's values has more arcs than this.
inline constexpr std::size_t kMostFilterArcs = 200'000;

// ---- nearest-states

/// A smaller search is never paused, to look for cycles or to announce a violation, since it ends in a moment.
inline constexpr std::size_t kFirstPause = 4096;
/// Up to this size, each look for cycles covers all the states found so far, and comes when they have grown fourfold.
inline constexpr std::size_t kLargestWholeLook = 65'536;
inline constexpr std::size_t kEarlyGrowth = 4;
/// Beyond that size, looks double, and each waits until the search is this many times as large. A look costs several
/// times as much per state as the search, so this keeps all looks to a fraction of its time.
inline constexpr std::size_t kSearchPerLook = 32;
/// Replaces kSearchPerLook if no safety property is asked for, since only a cycle can then end the search early.
inline constexpr std::size_t kSearchPerLookAlone = 8;
/// Once time is up, looks still get a tenth of what the run has taken, within these limits.
inline constexpr int kRunPerGrace = 10;
inline constexpr std::chrono::milliseconds kLeastGrace{200};
inline constexpr std::chrono::milliseconds kMostGrace{3000};
/// A trace is sought again without merged steps within this many states, or this many times those of the search.
inline constexpr std::size_t kAffordableUnmerged = 2'000'000;
inline constexpr std::size_t kUnmergedPerMerged = 4;

// ---- forgetting, sequential-runs and the summaries

/// A search under weak memory tries the shortcut at this size.
inline constexpr std::size_t kBeforeShortcut = 16'384;
/// A proof through c++ has at least the states of `sc`, and each is several times as dear. So the exact search with
/// store buffers first gets this many times those states.
inline constexpr std::size_t kBufferedPerSequential = 2;
/// With rows on demand, a proof is made again after each discovery. With `forgetting` that ends after this many times,
/// since a counter may grow without end in the runs that it adds.
inline constexpr int kRepeatsWithForgetting = 4;
/// Each store kept multiplies the states under c++. Unless the user has set that bound, a search that has reached it
/// and grows past this is made with one store fewer.
inline constexpr std::size_t kAffordableWithUsualStores = 500'000;

// ---- shifted-counters, head-start and full-counters

/// To find growing counters, one thread runs alone. These limit the steps in a passage through the lock, and the
/// passages in a round. A lock that rotates through slots or nodes repeats only after several passages.
inline constexpr std::size_t kLongestPassage = 256;
inline constexpr std::size_t kMostPassages = 16;
/// The most rounds that one shift takes off. A counter that wraps within its domain always has an earlier value.
inline constexpr int kMostRoundsBack = 64;
/// A hunt past a bound gets the states of a proof, divided by this.
inline constexpr std::size_t kHuntsPerProof = 8;
/// A search that begins a few rounds before a wrap needs this many values to get some rounds past it.
inline constexpr int kValuesRoundWrap = 24;
/// That search extracts new automata, which may be small since the first search has covered long spins.
inline constexpr int kLocalStatesRoundWrap = 2000;
/// Counters that take more rounds than this to come back are never searched in full.
inline constexpr std::size_t kLongestPeriod = 1U << 20U;

// ---- The driver

/// Once a program has shown a data race, its search gets the states of a proof, divided by this.
inline constexpr std::size_t kProofPerRacySearch = 8;
/// The time after the deadline in which a finding may still get its trace. It includes the looks' extra time.
inline constexpr std::chrono::seconds kOvertimeForTraces{5};
/// Below this many states, waking the other workers for cycle searches costs more than they save.
inline constexpr std::size_t kStatesWorthSharing = 4096;
/// With fewer states, sweeps across ranks take under a second, so the leader does not search again by itself. To do
/// that, it needs this many times the room of the states and of a word for each of their threads.
inline constexpr std::size_t kStatesWorthGathering = 100'000;
inline constexpr std::size_t kRoomPerGatheredWord = 6;

/// The time between checkpoints is a quarter of what the command has taken, within these limits; but the search gets
/// ten times as long as the last save took.
inline constexpr int kRunPerCheckpoint = 4;
inline constexpr std::chrono::seconds kLeastBetweenCheckpoints{1};
inline constexpr std::chrono::seconds kMostBetweenCheckpoints{600};
inline constexpr int kSearchPerSave = 10;

}  // namespace lockcheck::checker::threshold
