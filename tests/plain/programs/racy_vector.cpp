// Two threads append to one vector. One may pair its old start with its new end, and so copy gigabytes.
// expect --memory sc: assertions violated
// expect --memory c++: data-race-freedom violated
#include <thread>
#include <vector>

std::vector<int> results;

void report(int result) { results.push_back(result); }

int main() {
  std::thread one(report, 1), other(report, 2);
  one.join();
  other.join();
}
