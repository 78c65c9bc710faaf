// expect --memory sc: assertions passes
// An exception whose class derives virtually from std::exception is caught by that base.
#include <cassert>
#include <exception>

struct Closed : virtual std::exception {
  int code = 3;
};

int main() {
  bool is_caught = false;
  try {
    throw Closed();
  } catch (const std::exception&) {
    is_caught = true;
  }
  assert(is_caught);
}
