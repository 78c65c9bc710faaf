// The threads count their references under a lock on the heap. The last one unlocks it, and frees it.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <mutex>
#include <thread>

constexpr int kThreads = 2;

struct Counted {
  std::mutex guard;
  int references = kThreads;
};
Counted* const counted = new Counted;

void work() {
  counted->guard.lock();
  const bool is_last = --counted->references == 0;
  counted->guard.unlock();
  if (is_last) delete counted;
}

int main() {
  std::thread threads[kThreads];
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();
}
