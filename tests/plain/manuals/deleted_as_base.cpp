// expect --flag=-fsized-deallocation: says "is a destructor not virtual?"
// An object is deleted through a base class whose destructor is not virtual.
struct Base {
  int kind = 0;
};

struct Derived : Base {
  long payload[4] = {};
};

int main() {
  const Base* const object = new Derived;
  delete object;
}
