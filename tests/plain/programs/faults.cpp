// One thread, and one way to fail for each macro.
// expect --memory sc: assertions holds
// expect --memory sc -D FAULT=1: says "double free: int@25 was freed at faults.cpp:27"
// expect --memory sc -D FAULT=2: says "use after free: int@25 was freed at faults.cpp:27"
// expect --memory sc -D FAULT=3: says "nobody catches an exception of type std::out_of_range"
// expect --memory sc -D FAULT=4: says "the program ends with status 4"
// expect --memory sc -D FAULT=5: says "the code crashes"
// expect --memory sc -D FAULT=6: says "std::terminate"
// expect --memory sc -D FAULT=7: refused "faults.cpp:33, calls 'fork', which cannot be modelled"
// expect --memory sc -D FAULT=8: refused "calls 'getchar'"
// expect --memory sc -D FAULT=9: refused "a program may have only 64"
#include <unistd.h>

#include <cstdio>
#include <thread>
#include <vector>

#ifndef FAULT
#define FAULT 0
#endif
constexpr int kFault = FAULT;
int zero = 0;

int* make() {
  int* number = new int(1);
  *number = 0;
  delete number;
  return number;
}

int more() {
  if (kFault == 6) std::thread([] {});
  if (kFault == 7) fork();
  if (kFault == 8) getchar();
  while (kFault == 9) std::thread([] {}).detach();
  return kFault == 4 ? 4 : 0;
}

int main() {
  int* const old = make();
  if (kFault == 1) delete old;
  if (kFault == 2) return *old;
  if (kFault == 3) std::vector<int>(1).at(1);
  return kFault == 5 ? kFault / zero : more();
}
