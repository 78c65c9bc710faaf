// expect --memory sc: assertions passes
// A sleep lasts at least as long as was asked for, by the steady clock.
#include <cassert>
#include <chrono>
#include <thread>

int main() {
  using namespace std::chrono;
  const auto start = steady_clock::now();
  std::this_thread::sleep_for(milliseconds(5));
  assert(steady_clock::now() - start >= milliseconds(5));
}
