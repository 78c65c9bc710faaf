// Each thread takes two locks in one order, and releases them in one order and then in the other.
// Put your own type in place of the standard one, and run 'lockcheck check' on this file.
#include <lockcheck/specs/marks.h>
#include <mutex>
#include <thread>

constexpr int kThreads = 2;
std::mutex a;
std::mutex b;

void take(std::mutex& mutex) {
  lockcheck_want_on(&mutex);
  mutex.lock();
  lockcheck_enter_on(&mutex);
}

void give(std::mutex& mutex) {
  lockcheck_leave_on(&mutex);
  mutex.unlock();
}

void work() {
  for (bool is_a_first = true;; is_a_first = !is_a_first) {
    take(a);
    take(b);
    give(is_a_first ? a : b);
    give(is_a_first ? b : a);
  }
}

int main() {
  std::thread threads[kThreads];
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();
}
