// No more threads hold a permit than there are permits. One of them keeps its own, so the others must share the rest.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <atomic>
#include <cassert>
#include <semaphore>
#include <thread>

constexpr int kThreads = 4;
constexpr int kPermits = 2;
std::counting_semaphore<kPermits> permits(kPermits);
std::atomic<int> arrivals;
std::atomic<int> holders;

void work() {
  permits.acquire();
  assert(++holders <= kPermits);
  if (++arrivals == kPermits + 1) return;
  --holders;
  permits.release();
}

int main() {
  std::thread threads[kThreads];
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();
}
