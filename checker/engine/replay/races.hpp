// Finding a data race in a replayed run, with vector clocks: a second opinion on the packed model.
#pragma once

#include <lockcheck/checker/engine/replay/execution.hpp>

namespace lockcheck::checker {

/// A sentence on the first race, naming both accesses and their orders; empty if there is none.
std::optional<std::string> first_race(const Execution& execution);

}  // namespace lockcheck::checker
