#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/scheduled/crashes.hpp>
#include <lockcheck/protocols/scheduled/interrupts.hpp>
#include <lockcheck/protocols/scheduled/priorities.hpp>
#include <lockcheck/protocols/structures/hand_over_hand.hpp>
#include <lockcheck/protocols/structures/locked_lists.hpp>
#include <lockcheck/protocols/structures/sloppy_counter.hpp>
#include <lockcheck/protocols/structures/two_lock_queue.hpp>

namespace lockcheck::cli {

Family schedulers_and_structures() {
  using namespace catalogue;
  return {"Schedulers, crashes and structures",
          {
              entry<InterruptsOff>("interrupts-off", "unfair: test and set with interrupts disabled, on one processor"),
              entry<InterruptsOffTwoProcessors>("interrupts-off-two-processors", "broken: the same on two"),
              entry<PriorityInversion>("priority-inversion", "unfair: a medium priority starves a high one"),
              entry<PriorityInheritance>("priority-inheritance", "the holder inherits its waiter's priority"),
              entry<CounterLockedCrash>("counter-locked-crash", "broken: a crash in the mutex stops all"),
              entry<CounterCasCrash>("counter-cas-crash", "unfair: lock-free"),
              entry<CounterFetchAddCrash>("counter-fetch-add-crash", "wait-free"),
              entry<SloppyCounter>("sloppy-counter", "local counts, flushed at a threshold"),
              entry<ListOneLock>("list-one-lock", "a list under one lock"),
              entry<ListEarlyReturn>("list-early-return", "broken: one path forgets to unlock"),
              entry<ListHandOverHand>("list-hand-over-hand", "a lock on each node"),
              entry<TwoLockQueue>("two-lock-queue", "a lock for each end"),
              entry<HashTable>("hash-table", "a lock for each bucket"),
          }};
}

}  // namespace lockcheck::cli
