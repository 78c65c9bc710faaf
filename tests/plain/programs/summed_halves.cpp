// The loops are long enough to be folded, which runs the code on unset pointers. That is no hash of an address.
// expect --memory sc: assertions holds
#include <cassert>
#include <numeric>
#include <thread>
#include <vector>

int main() {
  std::vector<int> numbers(300);
  std::iota(numbers.begin(), numbers.end(), 0);
  long first = 0;
  std::thread helper([&] { first = std::accumulate(numbers.begin(), numbers.begin() + 150, 0L); });
  const long second = std::accumulate(numbers.begin() + 150, numbers.end(), 0L);
  helper.join();
  assert(first + second == 300 * 299 / 2);
}
