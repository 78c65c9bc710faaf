// expect --flag=-std=c++11 --memory sc: assertions holds
// expect --flag=-std=c++14 --memory sc: assertions holds
// expect --flag=-std=c++17 --memory sc: assertions holds
// expect --flag=-std=c++11 --memory sc -DWAITS=false: assertions violated
// The shims must build under each standard.
#include <atomic>
#include <cassert>
#include <condition_variable>
#include <iomanip>
#include <iostream>
#include <mutex>
#include <string>
#include <thread>

#ifndef WAITS
#define WAITS true
#endif

int main() {
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<int> stage(0);
  std::thread other([&] {
    const std::lock_guard<std::mutex> held(mutex);
    for (int old = 0; !stage.compare_exchange_weak(old, 1);) {
    }
    changed.notify_one();
  });
  std::unique_lock<std::mutex> held(mutex);
  while (WAITS && stage == 0) changed.wait(held);
  std::cout << std::setw(2) << std::string("stage ") << stage << " in " << std::this_thread::get_id() << std::endl;
  assert(stage == 1);
  held.unlock();
  other.join();
}
