// std::async joins through a pointer to a member of std::thread.
// expect --memory sc: says "the code aborts"
// expect --memory sc: says "prints: got 3"
#include <cstdlib>
#include <future>
#include <iostream>
#include <string>

int main() {
  std::cout << "got " + std::to_string(std::async(std::launch::async, [] { return 3; }).get()) << std::endl;
  std::abort();
}
