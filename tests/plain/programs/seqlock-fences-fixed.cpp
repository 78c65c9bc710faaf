// expect --main --memory sc: assertions holds
// expect --main --memory sc: deadlock-freedom holds
// expect --main --memory c++: assertions passes
// expect --main --memory c++: deadlock-freedom passes
// expect --main --memory c++: data-race-freedom passes
// A seqlock with a release fence after the writer's odd number, and an acquire fence before the reader's second look.
#include <atomic>
#include <cassert>
#include <thread>

std::atomic<unsigned> sequence{0};
std::atomic<int> left{0}, right{0};

void writer() {
  for (int value = 1; value <= 2; ++value) {
    const unsigned even = sequence.load(std::memory_order_relaxed);
    sequence.store(even + 1, std::memory_order_relaxed);
    std::atomic_thread_fence(std::memory_order_release);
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
    std::atomic_thread_fence(std::memory_order_acquire);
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
