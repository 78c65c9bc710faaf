// A local that moves one way through a loop, but not evenly: the outer count of two, a sum of fractions, a large step.
// The loop may well end when it gets somewhere, and no leap can tell. A seed jumps about, and so is not taken for one.
#pragma once

#include <lockcheck/checker/engine/replay/rounds.hpp>

namespace lockcheck::checker {

/// `samples` are spread over the rounds that were run, and `after_leaps` is from before any counter has wrapped.
bool has_creeping_local(const std::vector<Moment>& samples, const Moment& after_leaps,
                        const std::vector<Counter>& counters);

}  // namespace lockcheck::checker
