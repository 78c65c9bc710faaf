// expect --memory sc: assertions passes
// A fixed pool throws std::bad_alloc when it is empty.
#include <atomic>
#include <cassert>
#include <new>

static std::atomic<int> left{1};

static void take() {
  if (left.fetch_sub(1) <= 0) throw std::bad_alloc();
}

int main() {
  take();
  try {
    take();
    assert(false);
  } catch (const std::bad_alloc&) {
  }
}
