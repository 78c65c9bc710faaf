// A script as a C program with a main().
#pragma once

#include <random/script.hpp>

namespace lockcheck::tests {

enum class Storage { global, stack, heap };

/// The script is a program that never rests, or a lock that never gives up, whose threads then run marked rounds for
/// ever. It has no sleep, timeout, choice or tally. A program also has plain variables, on which nothing races.
std::string program_in_c(const Script& script, Storage storage);

}  // namespace lockcheck::tests
