// What one finding does to the verdict of a property, or to that of a role. The rules are the same for both.
//
// Evidence that contradicts the ledger means a bug in some stage, so these functions then throw std::logic_error.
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

/// Keeps the shorter trace; in a tie, the earlier one unless `wins_tie`. Returns whether it has kept the new trace.
bool merge_refuted(const Judged& known, const Trace& trace, bool wins_tie);

/// The larger bypass is kept.
void merge_unbroken(const Judged& known, const Unbroken& unbroken, Coverage coverage);

/// Like `merge_unbroken`, for a proof. A proof's bypass is only an upper bound, so the verdict becomes `holds` only if
/// some trace reaches it.
void merge_proved(const Judged& known, const Unbroken& unbroken, Coverage coverage);

}  // namespace lockcheck::checker
