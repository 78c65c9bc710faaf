// expect --memory sc: assertions passes
// Two test functions run in turn, with a std::mutex and then an atomic at the same place on the stack.
#include <atomic>
#include <cassert>
#include <mutex>
#include <thread>

static void test_mutex() {
  struct {
    std::mutex mutex;
    long total = 0;
  } shared;
  std::thread other([&] {
    std::lock_guard<std::mutex> guard(shared.mutex);
    ++shared.total;
  });
  other.join();
  assert(shared.total == 1);
}

static void test_atomic() {
  struct {
    std::atomic<long> totals[6] = {};
  } shared;
  std::thread other([&] { ++shared.totals[0]; });
  other.join();
  assert(shared.totals[0] == 1);
}

int main() {
  test_mutex();
  test_atomic();
}
