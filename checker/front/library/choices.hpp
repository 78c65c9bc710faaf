// Free choices, and assumptions that drop the runs in which a choice or a schedule is of no interest.
#pragma once

#include <lockcheck/checker/front/library/stand_in.hpp>

namespace lockcheck::checker {

/// Tries each number from 0 to `count` - 1.
int choose(Runtime& runtime, int count);
/// Takes the condition as an int.
StandIn assuming();

}  // namespace lockcheck::checker
