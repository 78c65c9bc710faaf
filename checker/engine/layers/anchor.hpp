// A program starts its threads one after another, so no swap of them maps its initial state to itself. But once all are
// started, the order is forgotten. So a swap is proved from a later state, its anchor.
#pragma once

#include <lockcheck/checker/engine/machine/swap.hpp>

namespace lockcheck::checker {

/// A state from which two threads of the program can be swapped. Empty if none is found.
std::optional<Anchor> anchor_of(const System& system);

/// Rows are made on demand, so a thread may lack a row whose image its twin has. Returns those rows, for the threads
/// that may yet turn out to be twins.
std::vector<Discovery> missing_images(const System& system);

}  // namespace lockcheck::checker
