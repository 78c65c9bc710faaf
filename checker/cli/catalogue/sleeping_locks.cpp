#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/queue/phase_fair.hpp>
#include <lockcheck/protocols/sleeping/futex_mutex.hpp>
#include <lockcheck/protocols/sleeping/readers_writers.hpp>
#include <lockcheck/protocols/sleeping/semaphores.hpp>

namespace lockcheck::cli {

Family sleeping_locks() {
  using namespace catalogue;
  return {
      "Sleeping locks, semaphores and reader-writer locks",
      {
          entry<FutexMutex>("futex-mutex", "unfair: no system call unless contended"),
          entry<SemaphoreSpinning>("semaphore-spinning", "unfair: a count taken by compare-and-swap"),
          entry<SemaphoreSleeping>("semaphore-sleeping", "unfair: a count and a queue of sleepers, under a spin lock"),
          entry<SemaphoreFromBinary>("semaphore-from-binary", "unfair: a counting semaphore from two binary ones"),
          entry<SemaphoreFromCondition>("semaphore-from-condition",
                                        "unfair: a counting semaphore from a mutex and a condition"),
          entry<RwReadersFirst>("rw-readers-first", "unfair: readers can starve a writer"),
          entry<RwWritersFirst>("rw-writers-first", "unfair: writers can starve a reader"),
          entry<RwCondition>("rw-condition", "unfair: one counter and one condition"),
          entry<RwPhaseFair>("rw-phase-fair",
                             "unfair: readers and writers take turns, but a slow one can be overtaken"),
      }};
}

}  // namespace lockcheck::cli
