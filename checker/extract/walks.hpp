// Random runs of the user's code, which find most values and most sharing before the first search.
#pragma once

#include <lockcheck/checker/extract/domains.hpp>
#include <lockcheck/checker/extract/sharing.hpp>
#include <lockcheck/checker/support/budget.hpp>

namespace lockcheck::checker {

/// The seed is fixed, so every run finds the same. Values are added earliest first.
void walk(Subject& subject, Sharing& sharing, Domains& domains, const Budget& budget);

/// "thread 1 crashes (...) in state 'wait' (lock.hpp:12)", for a thread that stands at a breakdown.
std::string breakdown_text(int thread, const Pause& pause);

}  // namespace lockcheck::checker
