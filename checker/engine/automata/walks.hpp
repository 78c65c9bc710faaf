// Random runs of the user's code, which find most values and most sharing before the first search.
#pragma once

#include <lockcheck/checker/engine/values/domains.hpp>
#include <lockcheck/checker/engine/values/sharing.hpp>
#include <lockcheck/checker/support/budget.hpp>

namespace lockcheck::checker {

/// The seed is fixed, so the result is reproducible. Values that take fewer writes to reach are added first.
void walk(Subject& subject, Sharing& sharing, Domains& domains, const Budget& budget);

}  // namespace lockcheck::checker
