// A program starts its threads one after another, so no swap of them maps its initial state to itself. But once each
// stands at its first mark, the order is forgotten, and threads that run the same loop for ever are interchangeable.
#pragma once

#include <lockcheck/checker/engine/machine/swap.hpp>

namespace lockcheck::checker {

/// The state in which every thread has run up to its first step that achieves something, or is blocked.
Anchor anchor_of(const System& system);

}  // namespace lockcheck::checker
