// expect --memory sc: assertions passes
// The message of an error code is read.
#include <cassert>
#include <string>
#include <system_error>

int main() {
  const std::error_code code = std::make_error_code(std::errc::resource_deadlock_would_occur);
  assert(!code.message().empty());
}
