// Blocks of code during which no other thread steps, such as that between __VERIFIER_atomic_begin and _end.
//
// The engine keeps the others out; see Standing::is_indivisible. The borders of the outermost block are updates of one
// hidden gate, so blocks order each other under c++, and drain a store buffer. Runtime refuses a block that waits.
#pragma once

#include <lockcheck/checker/front/runtime/runtime.hpp>

namespace lockcheck::checker {

void open_atomic_block(Runtime& runtime);
void close_atomic_block(Runtime& runtime);

}  // namespace lockcheck::checker
