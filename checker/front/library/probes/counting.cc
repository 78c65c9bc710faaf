// std::counting_semaphore, std::latch and std::barrier.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <barrier>
#include <latch>
#include <semaphore>

enum { kTwoPermits = 1, kLatchOfThree, kNoBarrier };

int main() {
  static std::counting_semaphore<2> permits(lockcheck_fault() == kTwoPermits ? 2 : 1);
  static std::latch counted(lockcheck_fault() == kLatchOfThree ? 3 : 2);
  static std::barrier<> looked(2);
  static int count;
  run_twice([](void* argument) {
    permits.acquire();
    ++count;
    permits.release();
    counted.arrive_and_wait();
    const int seen = count;
    if (lockcheck_fault() != kNoBarrier) looked.arrive_and_wait();
    if (argument != nullptr) count = seen + 1;
    return argument;
  });
  assert(permits.try_acquire());
}
