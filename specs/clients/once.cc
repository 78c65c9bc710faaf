// Each thread calls the flag, and then reads what its function has written.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <cassert>
#include <mutex>
#include <thread>

constexpr int kThreads = 2;
std::once_flag flag;
int runs = 0;

void work() {
  std::call_once(flag, [] { ++runs; });
  assert(runs == 1);
}

int main() {
  std::thread threads[kThreads];
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();
}
