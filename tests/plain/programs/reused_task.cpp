// A lambda's captures lie in the block of its std::thread, so a later thread's may have the same address.
// expect --memory sc: assertions violated
#include <cassert>
#include <cstdint>
#include <thread>

std::uint32_t names[2];

int main() {
  for (int turn = 0; turn < 2; ++turn) {
    std::thread([turn] { names[turn] = std::uint32_t(reinterpret_cast<std::uintptr_t>(&turn)); }).join();
  }
  assert(names[0] != names[1]);
}
