// expect --memory sc: assertions violated
// A compare-and-swap takes an unchanged pointer for unchanged settings, though make_unique may reuse the freed block.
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
  current = std::make_unique<Settings>(Settings{1}).release();
  std::thread reader([] {
    Settings* seen = current;
    stage = 1;
    while (stage != 2) std::this_thread::yield();
    if (current.compare_exchange_strong(seen, nullptr)) assert(seen->version == 1);
  });
  while (stage != 1) std::this_thread::yield();
  delete current.exchange(nullptr);
  current = std::make_unique<Settings>(Settings{2}).release();
  stage = 2;
  reader.join();
}
