// Promises and futures.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <future>

enum { kNeverKept = 1 };

int main() {
  static std::promise<int> answer;
  run_twice([](void* argument) {
    if (argument == nullptr) assert(answer.get_future().get() == 42);
    if (argument != nullptr && lockcheck_fault() != kNeverKept) answer.set_value(42);
    return argument;
  });
  try {
    std::future<void> abandoned = std::promise<void>().get_future();
    abandoned.get();
    assert(false);
  } catch (const std::future_error& error) {
    assert(error.code() == std::future_errc::broken_promise);
  }
}
