// dynamic_cast down, across, through a virtual base, and to what is private or ambiguous.
// expect --memory sc: assertions holds
// expect --memory c++: data-race-freedom holds
// expect --memory sc -DBROKEN: says "nobody catches an exception of type std::bad_cast"
#include <cassert>
#include <stdexcept>
#include <thread>
#include <typeinfo>

struct Root {
  virtual ~Root() = default;
};
struct Left : virtual Root {};
struct Right : virtual Root {};
struct Hidden {
  virtual ~Hidden() = default;
};
struct Both : Left, Right, private Hidden {
  Hidden* hidden() { return this; }
};

struct Part {
  virtual ~Part() = default;
};
struct First : Part {};
struct Second : Part {};
struct Twice : First, Second, Root {};

int main() {
  static Both both;
  Root* const root = &both;
  std::thread([&] { assert(dynamic_cast<Both*>(root) == &both && dynamic_cast<Right*>(root) == &both); }).join();
  assert(dynamic_cast<Right*>(static_cast<Left*>(&both)) == &both && dynamic_cast<void*>(root) == &both);
  assert(!dynamic_cast<Hidden*>(root) && !dynamic_cast<Left*>(both.hidden()) && !dynamic_cast<Twice*>(root));
  Twice twice;
  Part* const part = static_cast<Second*>(&twice);
  assert(dynamic_cast<Twice*>(part) == &twice && dynamic_cast<First*>(part) == &twice);
  assert(!dynamic_cast<Part*>(static_cast<Root*>(&twice)));
  try {
    throw std::out_of_range("far");
  } catch (const std::exception& error) {
    assert(dynamic_cast<const std::logic_error*>(&error) && !dynamic_cast<const std::runtime_error*>(&error));
  }
#ifdef BROKEN
  (void)dynamic_cast<Twice&>(*root);
#endif
}
