// What a lock costs in remote memory references, exactly, from its state graph.
#pragma once

#include <lockcheck/checker/decide/exploration.hpp>
#include <lockcheck/checker/decide/result.hpp>

namespace lockcheck::checker {

/// Sets `run.cost`. Takes one search for each thread that is not symmetric to an earlier one.
void measure_cost(Subject& subject, const Plan& checked, Run& run, const Budget& budget, Workers& workers);

}  // namespace lockcheck::checker
