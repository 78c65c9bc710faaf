// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// A mutex guards the count of references to the object that holds it. Letting go is unlock()'s last access:
// the futex wake that may follow uses only the address.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <thread>

class Mutex {
 public:
  void lock() {
    int expected = 0;
    if (word_.compare_exchange_strong(expected, 1)) return;
    while (word_.exchange(2) != 0) syscall(SYS_futex, &word_, FUTEX_WAIT_PRIVATE, 2, nullptr);
  }

  void unlock() {
    void* const address = &word_;
    if (word_.exchange(0) == 2) syscall(SYS_futex, address, FUTEX_WAKE_PRIVATE, 1, nullptr);
  }

 private:
  std::atomic<int> word_{0};  // 0: free; 1: held; 2: held, and somebody may sleep
};

struct Shared {
  Mutex mutex;
  int references = 2;
};

std::atomic<int> deletions{0};

void drop(Shared* object) {
  object->mutex.lock();
  const bool last = --object->references == 0;
  object->mutex.unlock();
  if (last) {
    delete object;
    ++deletions;
  }
}

int main() {
  auto* object = new Shared;
  std::thread first(drop, object), second(drop, object);
  first.join();
  second.join();
  assert(deletions == 1);
}
