#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/classic/buffer_conditions.hpp>
#include <lockcheck/protocols/classic/buffer_semaphores.hpp>
#include <lockcheck/protocols/classic/philosophers.hpp>

namespace lockcheck::cli {

Family buffers_and_philosophers() {
  using namespace catalogue;
  return {
      "Bounded buffers and dining philosophers",
      {
          entry<BufferIf>("buffer-if", "broken: does not look again after waking"),
          entry<BufferIfHoare>("buffer-if-hoare", "the same in a Hoare monitor, where that is right"),
          entry<BufferOneCondition>("buffer-one-condition", "broken: can wake the wrong side"),
          entry<BufferBroadcast>("buffer-broadcast", "one condition, and wakes all"),
          entry<BufferTwoConditions>("buffer-two-conditions", "a condition for each side"),
          entry<BufferRegion>("buffer-region", "conditional critical regions"),
          entry<BufferSemaphoresUnguarded>("buffer-semaphores-unguarded", "broken: two producers and no mutex"),
          entry<BufferSemaphoresMutexFirst>("buffer-semaphores-mutex-first", "broken: sleeps holding the mutex"),
          entry<BufferSemaphores>("buffer-semaphores", "two counting semaphores and a mutex"),
          entry<PhilosophersNaive>("philosophers-naive", "broken: all can hold their left fork"),
          entry<PhilosophersOrdered>("philosophers-ordered", "unfair: the last starts on the right"),
          entry<PhilosophersOddEven>("philosophers-odd-even", "unfair: odd and even seats start on different sides"),
          entry<PhilosophersExtraFork>("philosophers-extra-fork", "unfair: six forks for five"),
          entry<PhilosophersBothAtOnce>("philosophers-both-at-once", "unfair: both forks or none"),
          entry<PhilosophersMonitor>("philosophers-monitor", "unfair: thinking, hungry or eating"),
          entry<PhilosophersFair>("philosophers-fair", "a first-in first-out lock for the table"),
      }};
}

}  // namespace lockcheck::cli
