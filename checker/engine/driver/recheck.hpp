// Replaying a saved counterexample on the present code.
//
// Which accesses are steps, and what they are called, depends on what the checker has learnt of the code. So a schedule
// that does not fit at once is tried again as a fresh search learns more. If it never fits, that search gives the
// answer.
#pragma once

#include <lockcheck/checker/engine/driver/check.hpp>

namespace lockcheck::checker {

struct Rechecked {
  Run run;                ///< with just that property
  std::string departure;  ///< empty if the schedule has reproduced
  bool was_searched = false;
};

/// `saved` gives the size and the memory model, and `limits` only the limits and the listeners. `role` may be empty.
Rechecked recheck(const SubjectFactory& factory, const Run& saved, const std::string& property, const std::string& role,
                  const Trace& trace, const Options& limits);

}  // namespace lockcheck::checker
