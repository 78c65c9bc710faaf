// What it is worth that an attempt found no violation of a property.
//
// The verdict `holds` is written only from a Coverage, and a Coverage is only made here, from the layers that the
// attempt has used. So no attempt proves anything by default.
#pragma once

#include <lockcheck/checker/engine/driver/attempt.hpp>

namespace lockcheck::checker {

class Coverage {
 public:
  /// It covers nothing.
  Coverage() = default;

  /// Nothing, unless the search has seen every state and no layer has dropped a run that could break the property.
  static Coverage of(const Attempt& attempt, const Evidence& evidence, std::string_view property);
  /// As that, with the runs that `seq-cst-in-order` drops counted as cut by a bound, which the caller must name.
  static Coverage of_runs_in_order(const Attempt& attempt, const Evidence& evidence);

  /// `holds`, `holds-within-bounds` or `incomplete`.
  [[nodiscard]] Verdict verdict() const { return verdict_; }

 private:
  explicit Coverage(Verdict verdict) : verdict_(verdict) {}

  Verdict verdict_ = Verdict::incomplete;
};

/// A search that has met something new, or has been paused, has not seen every state, whatever else it says. A limit
/// may fall after the search has ended, in the work on cycles; if it falls before, the stages leave every property
/// open.
inline bool has_seen_every_state(const Evidence& evidence) {
  return evidence.ending == Ending::exhausted || evidence.ending == Ending::limit;
}

}  // namespace lockcheck::checker
