// expect --memory sc: assertions violated
// A compare-and-swap takes an unchanged pointer for unchanged settings, though a later new may reuse the freed block.
#include <atomic>
#include <cassert>
#include <memory>
#include <thread>

struct Settings {
  int version;
};
static std::atomic<Settings*> current;
static std::atomic<int> stage;

int main() {
  current = new Settings{1};
  std::thread reader([] {
    Settings* seen = current;
    stage = 1;
    while (stage != 2) std::this_thread::yield();
    if (current.compare_exchange_strong(seen, nullptr)) assert(seen->version == 1);
  });
  while (stage != 1) std::this_thread::yield();
  delete current.exchange(nullptr);
  current = new Settings{2};
  stage = 2;
  reader.join();
}
