// Mending the text of LLVM's bitcode, where ThreadSanitizer's pass leaves an atomic operation without its hook.
#pragma once

#include <string>

namespace lockcheck::checker {

std::string with_every_atomic_hooked(const std::string& bitcode);

}  // namespace lockcheck::checker
