// What one finding does to the verdict of a property, or to that of a role. The rules are the same for both.
//
// Evidence that contradicts what is known means that some stage is wrong. These then throw std::logic_error.
#pragma once

#include <lockcheck/checker/engine/driver/coverage.hpp>

namespace lockcheck::checker {

struct Judged {
  std::string name;  ///< as in "bounded-waiting for reader"
  Verdict& verdict;
  std::optional<int>& bypass;
  std::optional<Trace>& trace;
};

Judged judged(PropertyResult& property);
/// Adds the role if it is new.
Judged judged(PropertyResult& property, const std::string& role);

/// The shorter trace is kept; of two as long, the earlier unless `wins_tie`. True if that is the new one.
bool merge_refuted(const Judged& known, const Trace& trace, bool wins_tie);

/// The larger bypass is kept.
void merge_unbroken(const Judged& known, const Unbroken& unbroken, Coverage coverage);

/// As that for a proof, whose bypass is only an upper bound unless it comes with a trace. So it holds only if some
/// trace reaches that bound.
void merge_proved(const Judged& known, const Unbroken& unbroken, Coverage coverage);

}  // namespace lockcheck::checker
