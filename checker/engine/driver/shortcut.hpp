// A way round a large search under `c++`.
//
// The runs of `sc` are among the real ones, and those with a rough summary include the real ones. Both are few. The
// first give violations and a run that reaches the bypass; the second give proofs and an upper bound on the bypass.
// Where the two meet on every property, the search in between need not be finished.
#pragma once

#include <lockcheck/checker/engine/driver/ledger.hpp>

namespace lockcheck::checker {

/// None once it has failed, or if it cannot succeed.
std::optional<Attempt> next_shortcut(const Ledger& ledger);

/// If the shortcut's proof leaves nothing open, makes its evidence that which the whole search would have given.
bool complete_shortcut(const Ledger& ledger, Evidence& proof);

}  // namespace lockcheck::checker
