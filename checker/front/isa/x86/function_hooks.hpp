// The functions of a program that have a meaning by their name: main, and those of terms/dialect_names.hpp.
#pragma once

#include <string>
#include <vector>

namespace lockcheck::checker {

/// Adds the hooks at their starts and ends, and sends the calls of a replaced function to its stand-in.
std::vector<std::string> with_function_hooks(const std::vector<std::string>& lines);

}  // namespace lockcheck::checker
