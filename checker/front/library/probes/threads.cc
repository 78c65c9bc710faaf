// std::thread, the mutexes, std::condition_variable and std::call_once.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <condition_variable>
#include <mutex>
#include <shared_mutex>
#include <thread>

enum { kNoNotify = 1, kReaderWrites };

int main() {
  static std::mutex mutex;
  static std::condition_variable changed;
  static std::shared_mutex shared;
  static std::once_flag once;
  static int arrived;
  static int count;
  const auto meet = [] {
    std::call_once(once, [] { ++count; });
    std::unique_lock held(mutex);
    if (++arrived == 2 && lockcheck_fault() != kNoNotify) changed.notify_one();
    changed.wait(held, [] { return arrived == 2; });
    held.unlock();
    const bool only_reads = lockcheck_fault() == kReaderWrites;
    only_reads ? shared.lock_shared() : shared.lock();
    ++count;
    only_reads ? shared.unlock_shared() : shared.unlock();
  };
  std::thread other(meet);
  meet();
  other.join();
  assert(!other.joinable() && (count == 3 || lockcheck_fault() != 0));
  std::recursive_mutex nesting;
  const std::lock_guard outer(nesting);
  const std::lock_guard inner(nesting);
  std::timed_mutex timed;
  assert(std::unique_lock(timed, std::chrono::seconds(1)).owns_lock());
}
