// A lock beside a main() is checked as a lock, unless --main is given.
// expect --memory sc: mutual-exclusion holds
// expect --memory sc: says "Its main() was not run; --main runs that"
// expect --memory sc --main: deadlock-freedom violated
// expect --memory sc --main: says "the program never ends"
// expect --main -n 3: refused "a program starts its own threads"
// expect --main --property mutual-exclusion: refused "marks its critical section"
#include <atomic>

struct Lock {
  std::atomic_flag held;
  void lock() {
    while (held.test_and_set()) {
    }
  }
  void unlock() { held.clear(); }
};

int main() {
  Lock lock;
  lock.lock();
  lock.lock();
}
