// Ordinary code is checked without optimisation, since an optimiser may delete the very access that races. But some
// code means something else once it is optimised: it asks the compiler, or it mixes assembly with plain accesses. That
// build is then checked too.
#pragma once

#include <functional>
#include <lockcheck/checker/terms/result.hpp>

namespace lockcheck::checker {

/// Returns the runs to report, with the worse one first. A run that is nowhere worse than the other is left out.
std::vector<Run> with_optimised_build(Run unoptimised, const Shape& shape, const std::function<Run()>& run_optimised);

}  // namespace lockcheck::checker
