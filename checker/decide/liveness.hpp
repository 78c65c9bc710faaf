// The properties that are about whole runs: deadlock freedom, starvation freedom and bounded waiting.
#pragma once

#include <lockcheck/checker/decide/exploration.hpp>
#include <lockcheck/checker/decide/result.hpp>

namespace lockcheck::checker {

/// Decides those that `run` lists, on a complete search. What is not violated gets the verdict `unbroken`.
/// Throws LimitReached, after recording the violations found until then.
void decide_liveness(const Exploration& exploration, Verdict unbroken, Run& run, const Budget& budget,
                     Workers& workers);

}  // namespace lockcheck::checker
