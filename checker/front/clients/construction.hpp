// Running the static initialisers and the lock's constructor. That is no step, so real memory and most of the real
// library serve; only what it allocates has to go where the checker can see it.
#pragma once

#include <lockcheck/checker/front/clients/traps.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>

namespace lockcheck::checker {

/// Leaves every import routed to its stand-in, and the heap's unset bytes marked. Throws InputError.
Objects construct(PlainProgram& program, Runtime& runtime, Processor& processor);

}  // namespace lockcheck::checker
