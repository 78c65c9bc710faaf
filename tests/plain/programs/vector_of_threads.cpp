// Broken. Its saved counterexamples must reproduce, under sc and under c++.
// expect --memory sc,c++: assertions violated
#include <cassert>
#include <thread>
#include <vector>

int total = 0;

int main() {
  std::vector<std::thread> workers;
  for (int i = 0; i < 2; ++i) workers.emplace_back([] { total = total + 1; });
  for (auto& worker : workers) worker.join();
  assert(total == 2);
}
