// Whether the loop of a lasso goes on for ever on the user's code. The search saw it through automata, which may have
// hidden or extrapolated what changes from iteration to iteration. There are two ways to show that the true state comes
// back:
//
//   1. Iterations are run until it does. That is enough for a counter of 16 bits.
//   2. All that never comes back goes up or down evenly, and is leapt along until it has wrapped (acceleration.hpp).
//
// Anything else, such as a random seed or the outer count of two, leaves a doubt. Time never comes back, so a loop that
// reads the clock need only last for years.
#pragma once

#include <lockcheck/checker/engine/replay/acceleration.hpp>

namespace lockcheck::checker {

struct Iterations {
  Departure departure{};  ///< of some later iteration
  bool is_endless = false;
  std::uint64_t run = 0;  ///< one after another, from the first; or all that come before the one that departs
  std::string
      changing{};  ///< what differs from iteration to iteration, as in "releases"; empty if the state has come back
  bool is_leapt = false;
};

/// The execution has just taken the whole schedule. It then has at least two iterations behind it.
Iterations iterate_loop(Execution& execution, const Schedule& schedule);

}  // namespace lockcheck::checker
