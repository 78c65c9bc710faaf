// expect --main --memory sc: deadlock-freedom violated
// An assignment that locks its target and then its source. a = b beside b = a takes the two mutexes in opposite orders.
#include <cassert>
#include <mutex>
#include <thread>

class Gauge {
 public:
  explicit Gauge(int value) : value_(value) {}

  Gauge& operator=(const Gauge& source) {
    const std::lock_guard guard(mutex_);
    value_ = source.value();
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
