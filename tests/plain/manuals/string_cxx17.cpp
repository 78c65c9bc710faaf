// expect --memory sc --flag=-std=c++17: assertions passes
// A std::string is handed over under a mutex, in a build that uses C++17.
#include <cassert>
#include <mutex>
#include <string>
#include <thread>

static std::mutex mutex;
static std::string name;

int main() {
  std::thread writer([] {
    std::lock_guard<std::mutex> guard(mutex);
    name = "ready";
  });
  writer.join();
  assert(name.size() == 5);
}
