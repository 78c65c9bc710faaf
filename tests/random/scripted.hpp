// A script as a protocol class, for the checker.
#pragma once

#include <random/script.hpp>
#include <support/checks.hpp>

namespace lockcheck::tests {

/// LOCKCHECK_SEEDS=10 makes it ten times as many.
unsigned seeds(unsigned usual);

checker::SubjectFactory subjects_of(const Script& script);
checker::Sizing sizing_of(const Script& script);

/// Sets the options that the script decides: its threads, roles and wake-ups.
/// With `is_on_demand`, the checker may run it only on real values, as it does a program.
Run check_script(const Script& script, Options options, bool is_on_demand = false);

/// What `whole` has found within its bounds, `reduced` must find, and what it has proved, `reduced` must not refute.
/// That goes for each role, the bypass and the doorway too.
void check_agrees(const Run& reduced, const Run& whole);

}  // namespace lockcheck::tests
