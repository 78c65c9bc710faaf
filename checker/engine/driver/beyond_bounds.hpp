// The attempts that follow a search which a bound has cut: first hunts for bugs in what it left out, then a proof.
//
//   the bound   hunts                                         proof, if no other bound has cut the search
//   values      cycles that repeat but for their counters;    with the counters in full, if they come round soon enough
//               the runs round each wrap
//   stores      none                                          with a coarse summary of old stores, then with a fine one
//
// Each is made at most once, within the bound `proof-states`.
#pragma once

#include <lockcheck/checker/engine/driver/ledger.hpp>

namespace lockcheck::checker {

std::optional<Attempt> next_beyond_bounds(const Ledger& ledger);

/// What those attempts have covered, and why there is still no proof, for the report.
std::vector<std::string> notes_beyond_bounds(const Ledger& ledger);

}  // namespace lockcheck::checker
