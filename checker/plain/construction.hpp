// Running the static initialisers and the lock's constructor. That is no step, so real memory and most of the real
// library serve; only what it allocates has to go where the checker can see it.
#pragma once

#include <lockcheck/checker/plain/driver.hpp>
#include <lockcheck/checker/plain/program.hpp>

namespace lockcheck::checker {

/// Leaves every import routed to its model, and the address space frozen. Throws InputError.
PlainInterface construct(const PlainProgram& program, Runtime& runtime, Sandbox& sandbox, int threads);

/// A function's name as the user would write it.
std::string readable_name(const std::string& symbol);

}  // namespace lockcheck::checker
