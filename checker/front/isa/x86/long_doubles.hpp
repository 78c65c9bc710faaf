// The x87 registers, in which code computes with long doubles. The checker leaves them alone, so they still hold the
// values of the fiber that has run last. They are empty nearly always.
#pragma once

#include <string>

namespace lockcheck::checker {

/// Of the unit's state, as `fnsave` writes it.
inline constexpr std::size_t kLongDoubleBytes = 108;

/// Appends nothing, and returns false, if they are empty.
bool save_long_doubles(std::string& state);
void restore_long_doubles(std::string_view saved);
void clear_long_doubles();

}  // namespace lockcheck::checker
