// A seeded random C program that calls the threading library. Whatever the schedule, it ends, and has no fault.
#pragma once

#include <string>

namespace lockcheck::tests {

/// It packs the results of its calls into one number, and stores that in `outcome`. With -DNATIVE it runs many times,
/// with random delays, and prints each outcome on a line.
std::string library_program(unsigned seed);

}  // namespace lockcheck::tests
