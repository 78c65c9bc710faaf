// expect --main --memory sc: assertions holds
// expect --main --memory c++: assertions violated
// Each of two threads raises its flag and then looks at the other's, with release and acquire. Both can see nothing.
#include <atomic>
#include <cassert>
#include <memory>
#include <thread>

constexpr auto kStore = std::memory_order_release, kLoad = std::memory_order_acquire;

struct Flags {
  std::atomic<bool> raised[2]{};
  bool saw_other[2]{};
};

void raise_and_look(Flags& flags, int me) {
  flags.raised[me].store(true, kStore);
  flags.saw_other[me] = flags.raised[1 - me].load(kLoad);
}

int main() {
  const auto flags = std::make_shared<Flags>();
  std::thread first([flags] { raise_and_look(*flags, 0); });
  std::thread second([flags] { raise_and_look(*flags, 1); });
  first.join();
  second.join();
  assert(flags->saw_other[0] || flags->saw_other[1]);
}
