// Printing, which must neither race nor hide a race.
#include <lockcheck/checker/front/library/probes/probe.h>

#include <iostream>

enum { kBothCount = 1 };

int main() {
  run_twice([](void* argument) {
    static int count;
    std::cout << "count" << ' ' << std::hex << (lockcheck_fault() == kBothCount ? ++count : count) << std::endl;
    return argument;
  });
}
