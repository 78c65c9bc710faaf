// What the declarations of a lock do not say, and a run of one thread after another on a free lock shows: which result
// of a try means success, how many permits a semaphore has, and whether write_begin() keeps a second writer out. The
// report says what was found.
#pragma once

#include <lockcheck/checker/front/clients/program.hpp>

namespace lockcheck::checker {

/// Records the answers in the interface of `builds->current`.
void try_alone(const std::shared_ptr<Builds>& builds, const Settings& parameters);

bool needs_trial_runs(const Interface& interface);

}  // namespace lockcheck::checker
