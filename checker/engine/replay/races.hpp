// The data race of a replayed run, in words.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// A sentence on the first race, naming both accesses and their orders; empty if there is none.
std::optional<std::string> first_race(const Execution& execution);

}  // namespace lockcheck::checker
