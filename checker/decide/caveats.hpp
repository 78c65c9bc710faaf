// The small print of a run: what its verdicts do not say.
#pragma once

#include <lockcheck/checker/decide/exploration.hpp>
#include <lockcheck/checker/decide/result.hpp>

namespace lockcheck::checker {

/// The bounds that have really cut some run of the latest search.
std::vector<NamedBound> bounds_that_cut(const Exploration& exploration);

/// Adds the notes on bounds, empty claims, claimed roles and the doorway, after a search that no limit ended.
void add_caveats(const Exploration& exploration, Run& run);

}  // namespace lockcheck::checker
