// Writing the long repetitions of a schedule once.
#pragma once

#include <lockcheck/checker/terms/schedule.hpp>

namespace lockcheck::checker {

/// `keys` has a number for each turn, which is the same for two that do the same. A short schedule stays as it is.
Schedule with_repeats(const Schedule& schedule, const std::vector<std::size_t>& keys);

}  // namespace lockcheck::checker
