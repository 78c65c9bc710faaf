// Runs the static initialisers and the lock's constructor. They take no steps, so they use real memory and most of the
// real library. Only their allocations are redirected, to memory that the checker can see.
#pragma once

#include <lockcheck/checker/front/clients/traps.hpp>
#include <lockcheck/checker/front/interface/glue.hpp>

namespace lockcheck::checker {

/// Leaves every import routed to its stand-in, and the heap's unset bytes marked. Throws InputError.
Objects construct(PlainProgram& program, Runtime& runtime, Processor& processor);

}  // namespace lockcheck::checker
