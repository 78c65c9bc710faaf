#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/classic/allocator.hpp>
#include <lockcheck/protocols/classic/barriers.hpp>
#include <lockcheck/protocols/classic/counter.hpp>
#include <lockcheck/protocols/classic/events.hpp>
#include <lockcheck/protocols/classic/join.hpp>
#include <lockcheck/protocols/classic/lock_order.hpp>
#include <lockcheck/protocols/classic/one_shot.hpp>
#include <lockcheck/protocols/classic/thread_pool.hpp>

namespace lockcheck::cli {

Family classic_problems() {
  using namespace catalogue;
  return {"Classic problems",
          {
              entry<CounterRace>("counter-race", "broken: loses an update"),
              entry<CounterLocked>("counter-locked", "the same counter under a mutex"),
              entry<LocksOppositeOrder>("locks-opposite-order", "broken: two mutexes in two orders"),
              entry<LocksSameOrder>("locks-same-order", "two mutexes in one order"),
              entry<SemaphoresOppositeOrder>("semaphores-opposite-order", "broken: two semaphores in two orders"),
              entry<RelockPlain>("relock-plain", "broken: locks a plain mutex twice"),
              entry<RelockRecursive>("relock-recursive", "locks a recursive mutex twice"),
              entry<JoinWithoutFlag>("join-without-flag", "broken: waits with no flag"),
              entry<JoinWithoutLock>("join-without-lock", "broken: signals without the mutex"),
              entry<Join>("join", "a flag, a mutex and a loop"),
              entry<AllocatorSignal>("allocator-signal", "broken: can wake the wrong waiter"),
              entry<AllocatorBroadcast>("allocator-broadcast", "wakes every waiter"),
              entry<ThreadPoolUncounted>("thread-pool-uncounted", "broken: workers sleep without looking"),
              entry<ThreadPool>("thread-pool", "workers look for requests first"),
              entry<EventPair>("events", "manual-reset and auto-reset events"),
              entry<BarrierArray>("barrier-array", "a cell for each thread"),
              entry<BarrierCounter>("barrier-counter", "one counter for all"),
              entry<BarrierCounterInverted>("barrier-counter-inverted", "broken: its test is the wrong way round"),
              entry<OneShot>("one-shot", "elects one winner with bounded counters"),
              entry<OneShotOverflow>("one-shot-overflow", "broken: overflows its cell"),
              entry<OneShotLateWinner>("one-shot-late-winner", "broken: a lone caller loses"),
          }};
}

}  // namespace lockcheck::cli
