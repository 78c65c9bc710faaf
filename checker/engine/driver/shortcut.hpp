// A way round a large search under weak memory.
//
// The runs of `sc` are an under-approximation, and those of `c++` with `forgetting` an over-approximation, also of
// `tso` and `pso` (the layer `weaker-model`). Both have few states. The first gives violations and a lower bound on the
// bypass; the second gives proofs and an upper bound. If they agree on every property, the exact search need not
// finish.
#pragma once

#include <lockcheck/checker/engine/driver/ledger.hpp>

namespace lockcheck::checker {

/// Returns the shortcut's next attempt, or nothing if the shortcut has failed or cannot succeed. With store buffers
/// that may be the exact search again, with more states, where that could end sooner than the proof.
std::optional<Attempt> next_shortcut(const Ledger& ledger);

/// Returns whether the shortcut decides every property. If so, `proof` becomes the evidence that the whole search would
/// have given.
bool complete_shortcut(const Ledger& ledger, Evidence& proof);

}  // namespace lockcheck::checker
