// expect --memory sc: assertions passes
// A broken promise's error is compared with an error_condition.
#include <cassert>
#include <future>

int main() {
  std::future<int> result;
  {
    std::promise<int> promise;
    result = promise.get_future();
  }
  try {
    result.get();
    assert(false);
  } catch (const std::future_error& error) {
    assert(error.code() == std::make_error_condition(std::future_errc::broken_promise));
  }
}
