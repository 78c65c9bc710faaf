// The tables of catch clauses, and the layouts of the standard's exceptions and error codes.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <stdexcept>
#include <system_error>

enum { kUncaught = 1 };

int main() {
  static int destroyed;
  struct Guard {
    ~Guard() { ++destroyed; }
  };
  try {
    const Guard guard;
    if (lockcheck_fault() == kUncaught) throw 1;
    throw std::out_of_range(std::string("far"));
  } catch (const std::runtime_error&) {
    assert(false);
  } catch (const std::exception& error) {
    assert(destroyed == 1 && error.what()[2] == 'r');
  }
  const std::error_code code(EINVAL, std::system_category());
  assert(code == std::errc::invalid_argument && code.message().size() > 1 && *code.category().name() == 's');
}
