// expect -DCASE=1 --memory sc: assertions violated
// expect -DCASE=2 --memory sc: assertions violated
// expect -DCASE=3 --memory sc: assertions violated
// expect -DCASE=3 --memory sc --bound blocks=2: says "The bound blocks=2 was reached"
// expect -DCASE=4 --memory sc: assertions holds
// expect -DCASE=5 --memory sc: says "access outside any object"
// A new block may lie where a freed one lay, whatever its type, size or thread; or it may lie elsewhere.
#include <atomic>
#include <cassert>
#include <cstdlib>
#include <memory>
#include <thread>

std::atomic<void*> old;

int main() {
#if CASE == 1
  old = std::make_shared<long>(1).get();
  std::thread([] { assert(std::make_shared<long>(2).get() != old); }).join();
#elif CASE == 2
  std::free(old = std::malloc(40));
  void* expected = new int;
  assert(!old.compare_exchange_strong(expected, nullptr));
#elif CASE == 3
  void* blocks[3];
  for (void*& block : blocks) block = std::malloc(8);
  for (void* block : blocks) std::free(block);
  void* const next = std::malloc(8);
  assert(next == blocks[0] || next == blocks[1] || next == blocks[2]);
#else
  auto* const first = static_cast<long*>(std::malloc(2 * sizeof(long)));
  first[0] = first[1] = 1;
  std::free(old = first);
  auto* const second = static_cast<long*>(std::calloc(1, sizeof(long)));
  if (second == old) assert(second[CASE - 4] == 0);
#endif
}
