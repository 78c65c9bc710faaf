// Which attempt comes next. It reads the ledger, and nothing else.
//
//   1. The search, which is paused now and then. Under c++ it keeps seq_cst in order, which is far cheaper; and
//      once it is large, shortcut.hpp may end it.
//   2. At some pauses, and after a limit, a look for cycles among the states nearest the start.
//   3. For a safety violation, a search without merged steps, whose trace is a shortest one.
//   4. Under c++, 1 to 3 again with seq_cst out of turn, if that can make a difference.
//   5. If a bound has cut the search, hunts past it and a proof (beyond_bounds.hpp).
//   6. The cost, for each thread that has no twin.
//
// An attempt that has learnt something is made again. thresholds.hpp has the numbers.
#pragma once

#include <lockcheck/checker/engine/driver/ledger.hpp>

namespace lockcheck::checker {

/// Empty when the run is over. Throws InputError if the code departs from a schedule, and no abstraction is to blame.
std::optional<Attempt> next_attempt(const Ledger& ledger);

/// Returns the first attempt under `safe`: a search under `sc` for the values that each register can hold.
Attempt for_ranges(const Request& request);

}  // namespace lockcheck::checker
