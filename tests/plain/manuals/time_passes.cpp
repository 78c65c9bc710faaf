// expect -DCASE=1 --memory sc: assertions passes
// expect -DCASE=2 --memory sc: assertions passes
// expect -DCASE=3 --memory sc: assertions passes
// expect -DCASE=4 --memory sc: assertions violated
// Sleeps and timeouts take at least their time, for every thread. The last case counts on their taking longer.
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <future>
#include <thread>

using namespace std::chrono_literals;

int main() {
  const auto start = std::chrono::steady_clock::now();
#if CASE == 1
  std::thread([] { std::this_thread::sleep_for(2s); }).join();
#elif CASE == 2
  std::promise<int> promise;
  promise.get_future().wait_for(2s);
#elif CASE == 3
  for (int turn = 0; turn < 4; ++turn) std::this_thread::sleep_for(500ms);
#else
  std::this_thread::sleep_for(1s);
#endif
  assert(std::chrono::steady_clock::now() - start >= 2s);
}
