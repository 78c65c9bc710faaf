// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// An assignment that copies out of its source before it locks its target, so it never holds two mutexes.
#include <cassert>
#include <mutex>
#include <thread>

class Gauge {
 public:
  explicit Gauge(int value) : value_(value) {}

  Gauge& operator=(const Gauge& source) {
    const int copy = source.value();
    const std::lock_guard guard(mutex_);
    value_ = copy;
    return *this;
  }

  int value() const {
    const std::lock_guard guard(mutex_);
    return value_;
  }

 private:
  mutable std::mutex mutex_;
  int value_;
};

int main() {
  Gauge a(1), b(2);
  std::thread first([&] { a = b; });
  std::thread second([&] { b = a; });
  first.join();
  second.join();
  assert(a.value() == 2 || b.value() == 1);
}
