// Skipping loads that lead to the same place whatever they find.
//
// In the filter lock, once a thread is no longer the victim of its level, nobody but itself can make it so again. The
// rest of its scan then ends at the next level, whatever it reads. Such a thread is moved there at once, so no state
// has it half way.
//
// Take one location, and all the values that the other threads can turn its present one into. If, for those, every path
// from a node consists of loads that achieve nothing, and comes to one node without a loop, the thread skips to that.
// Nobody else can see those loads or hold them up. So each run has a twin in which the thread has made them early, with
// the same events in the same order, and as fair. It holds under sequential consistency with no scheduler.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// Null if there is nothing to skip.
std::unique_ptr<Machine> without_foregone_loads(const System& system);

}  // namespace lockcheck::checker
