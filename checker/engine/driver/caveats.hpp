// The small print of a search: which bounds have cut it, and what its verdicts do not say. `seen` is all that the
// search has found.
#pragma once

#include <lockcheck/checker/engine/machine/findings.hpp>
#include <lockcheck/checker/terms/memory_model.hpp>
#include <lockcheck/checker/terms/note.hpp>
#include <set>

namespace lockcheck::checker {

std::vector<NamedBound> bounds_that_cut(const System& system, Memory memory, Findings seen);

/// Returns the notes on the run as a whole.
Notes notes_on(const std::vector<NamedBound>& cuts, const System& system, Memory memory, Findings seen,
               bool has_liveness);
/// Returns the notes on one property: whether it is vacuous, for which roles it is claimed, and where the doorway ends.
Notes notes_on(const std::string& property, const Shape& shape, Findings seen,
               const std::set<std::string>& doorway_ends);

}  // namespace lockcheck::checker
