#include <lockcheck/checker/cli/catalogue.hpp>
#include <lockcheck/protocols/queue/phase_fair.hpp>
#include <lockcheck/protocols/sleeping/futex_mutex.hpp>
#include <lockcheck/protocols/sleeping/readers_writers.hpp>
#include <lockcheck/protocols/sleeping/semaphores.hpp>

namespace lockcheck::cli {

Family sleeping_locks() {
  using namespace catalogue;
  return {"Sleeping locks, semaphores and reader-writer locks",
          {
              entry<FutexMutex>("futex-mutex", "no system call unless contended; can starve"),
              entry<SemaphoreSpinning>("semaphore-spinning", "a count taken by compare-and-swap; can starve"),
              entry<SemaphoreSleeping>("semaphore-sleeping", "a count and a queue of sleepers, under a spin lock"),
              entry<SemaphoreFromBinary>("semaphore-from-binary", "a counting semaphore from two binary ones"),
              entry<SemaphoreFromCondition>("semaphore-from-condition",
                                            "a counting semaphore from a mutex and a condition"),
              entry<RwReadersFirst>("rw-readers-first", "readers can starve a writer"),
              entry<RwWritersFirst>("rw-writers-first", "writers can starve a reader"),
              entry<RwCondition>("rw-condition", "one counter and one condition; can starve"),
              entry<RwPhaseFair>("rw-phase-fair", "readers and writers take turns"),
          }};
}

}  // namespace lockcheck::cli
