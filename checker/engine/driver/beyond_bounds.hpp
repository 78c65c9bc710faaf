// The attempts that follow a search which a bound has cut: first hunts for bugs in what it left out, then proofs. Each
// is made at most once, within a budget, and one that fails leaves the verdicts as they were.
#pragma once

#include <lockcheck/checker/engine/driver/ledger.hpp>

namespace lockcheck::checker {

std::optional<Attempt> next_beyond_bounds(const Ledger& ledger);

}  // namespace lockcheck::checker
