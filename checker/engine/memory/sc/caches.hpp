// Sequential consistency, with one thread's cache as part of the state.
//
// Each location is a line of its own, and the cache never runs out of room. A load needs the line, and anything
// else, even a compare-and-swap that fails, needs it exclusively. An access that lacks what it needs is a remote
// reference. Another thread's load takes exclusiveness away; its other accesses take the line.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// The moves of `thread` that are remote references carry Event::remote.
std::unique_ptr<Machine> cache_machine(const System& system, int thread);

}  // namespace lockcheck::checker
