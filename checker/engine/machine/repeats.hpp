// Compressing the long repetitions of a schedule.
#pragma once

#include <lockcheck/checker/terms/schedule.hpp>

namespace lockcheck::checker {

/// `keys` has a number for each turn; turns that do the same have the same number. A short schedule is unchanged.
Schedule with_repeats(const Schedule& schedule, const std::vector<std::size_t>& keys);

}  // namespace lockcheck::checker
