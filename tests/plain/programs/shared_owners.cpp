// The last owner of a shared_ptr destroys what both have written. The counts alone order that.
// expect --memory c++: data-race-freedom holds
// expect --memory c++: assertions holds
// expect --memory c++ -DSAME_FIELD: data-race-freedom violated
#include <cassert>
#include <memory>
#include <thread>

struct Pair {
  ~Pair() { assert(first == 1 && second == 1); }
  int first = 0;
  int second = 0;
};

int main() {
  auto pair = std::make_shared<Pair>();
  std::thread other([copy = pair]() mutable {
    copy->first = 1;
    copy.reset();
  });
#ifdef SAME_FIELD
  pair->first = 1;
#endif
  pair->second = 1;
  pair.reset();
  other.join();
}
