// Each thread takes the lock once and ends, and one is replaced by a new thread. So few rounds cannot show starvation.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <lockcheck/specs/marks.h>
#include <mutex>
#include <thread>

constexpr int kThreads = 2;
std::mutex guard;

void work() {
  lockcheck_want_on(&guard);
  guard.lock();
  lockcheck_enter_on(&guard);
  lockcheck_leave_on(&guard);
  guard.unlock();
}

int main() {
  std::thread threads[kThreads];
  for (std::thread& thread : threads) thread = std::thread(work);
  threads[0].join();
  threads[0] = std::thread(work);
  for (std::thread& thread : threads) thread.join();
}
