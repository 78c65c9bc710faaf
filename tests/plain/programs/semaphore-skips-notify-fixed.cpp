// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// A counting semaphore that notifies at every release.
#include <atomic>
#include <cassert>
#include <thread>

class Semaphore {
 public:
  void acquire() {
    for (;;) {
      int seen = count_.load();
      if (seen == 0) {
        count_.wait(0);
      } else if (count_.compare_exchange_strong(seen, seen - 1)) {
        return;
      }
    }
  }

  void release() {
    count_.fetch_add(1);
    count_.notify_one();
  }

  int permits() const { return count_.load(); }

 private:
  std::atomic<int> count_{0};
};

Semaphore semaphore;

void taker() { semaphore.acquire(); }

void giver() {
  semaphore.release();
  semaphore.release();
}

int main() {
  std::thread first(taker), second(taker), third(giver);
  first.join();
  second.join();
  third.join();
  assert(semaphore.permits() == 0);
}
