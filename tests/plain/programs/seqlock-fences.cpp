// expect --main --memory sc: assertions holds
// expect --main --memory tso: assertions passes
// expect --main --memory c++: assertions violated
// A seqlock with no fence after the writer's odd number, and none before the reader's second look.
// Under the C++ model the reader accepts half of an update.
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<unsigned> sequence{0};
std::atomic<int> left{0}, right{0};

void writer() {
  for (int value = 1; value <= 2; ++value) {
    const unsigned even = sequence.load(std::memory_order_relaxed);
    sequence.store(even + 1, std::memory_order_relaxed);
    left.store(value, std::memory_order_relaxed);
    right.store(value, std::memory_order_relaxed);
    sequence.store(even + 2, std::memory_order_release);
  }
}

void reader() {
  for (;;) {
    const unsigned before = sequence.load(std::memory_order_acquire);
    if (before % 2 != 0) continue;
    const int a = left.load(std::memory_order_relaxed);
    const int b = right.load(std::memory_order_relaxed);
    if (sequence.load(std::memory_order_relaxed) != before) continue;
    assert(a == b);
    return;
  }
}

int main() {
  std::thread first(writer), second(reader);
  first.join();
  second.join();
}
