// expect --main --memory sc: assertions violated
// expect --main --memory c++: data-race-freedom violated
// A mutex guards the count of references to the object that holds it. unlock() reads the number of sleepers after
// it has let go, when the next owner may already have deleted the object.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <thread>

class Mutex {
 public:
  void lock() {
    while (word_.exchange(1) != 0) {
      ++sleepers_;
      syscall(SYS_futex, &word_, FUTEX_WAIT_PRIVATE, 1, nullptr);
      --sleepers_;
    }
  }

  void unlock() {
    word_.store(0);
    if (sleepers_.load() > 0) syscall(SYS_futex, &word_, FUTEX_WAKE_PRIVATE, 1, nullptr);
  }

 private:
  std::atomic<int> word_{0}, sleepers_{0};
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
