#include <lockcheck/native/lock.hpp>
#include <mutex>

#include "my_lock.hpp"

int main() {
  lockcheck::native::Lock<MyLock> lock(4);
  int counter = 0;
  const auto add = [&] {
    const std::lock_guard guard(lock);
    ++counter;
  };
  std::thread other(add);
  add();
  other.join();
  return counter == 2 ? 0 : 1;
}
