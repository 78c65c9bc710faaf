// Atomic wait and notify.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <atomic>

enum { kNoNotify = 1, kRelaxedWait, kWakesOne };

int main() {
  static std::atomic<long> is_ready;
  static int data;
  const auto wait = [](void* argument) {
    lockcheck_fault() == kRelaxedWait ? is_ready.wait(0, std::memory_order_relaxed)
                                      : is_ready.wait(0, std::memory_order_acquire);
    assert(data == 1);
    return argument;
  };
  pthread_t waiters[2];
  for (pthread_t& waiter : waiters) pthread_create(&waiter, nullptr, wait, nullptr);
  data = 1;
  is_ready.store(1L << 40, std::memory_order_release);
  if (lockcheck_fault() != kNoNotify) lockcheck_fault() == kWakesOne ? is_ready.notify_one() : is_ready.notify_all();
  for (const pthread_t waiter : waiters) pthread_join(waiter, nullptr);
}
