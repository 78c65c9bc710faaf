// Skipping loads that lead to the same place whatever they find.
//
// In the filter lock, once a thread is no longer the victim of its level, nobody but itself can make it so again. The
// rest of its scan then ends at the next level, whatever it reads. Such a thread is moved there at once, so no state
// has it half way.
//
// Take one location, and all the values that other threads can turn its present value into. Suppose that, for those
// values, every path from a node has only loads without events, has no loop, and reaches the same node. Then the thread
// skips to that node. No other thread can see or delay the loads. So each run has an equivalent, equally fair run that
// makes them early. This partial-order reduction needs sequential consistency and no scheduler.
#pragma once

#include <lockcheck/checker/engine/machine/machine.hpp>
#include <memory>

namespace lockcheck::checker {

/// Null if there is nothing to skip.
std::unique_ptr<Machine> without_foregone_loads(const System& system);

}  // namespace lockcheck::checker
