#include <atomic>
#include <cassert>
#include <thread>

int main() {
  int data = 0;
  std::atomic<bool> ready{false};
  std::thread reader([&] {
    ready.wait(false, std::memory_order_acquire);
    assert(data == 1);
  });
  data = 1;
  ready.store(true, std::memory_order_release);
  ready.notify_one();
  reader.join();
}
