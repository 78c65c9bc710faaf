// Screening the compiler's output for instructions whose effects no hook reports.
#pragma once

#include <string>

namespace lockcheck::checker {

/// Returns the assembly with pauses taken out, and reads of the time-stamp counter made calls. Throws InputError,
/// naming the instruction and its source line, for anything else that reaches memory or the machine unseen.
std::string screen_assembly(const std::string& assembly);

}  // namespace lockcheck::checker
