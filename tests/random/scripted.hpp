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
Run check_script(const Script& script, Options options);

}  // namespace lockcheck::tests
