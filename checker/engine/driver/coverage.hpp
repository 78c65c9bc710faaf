// How much an attempt proves when it finds no violation of a property.
//
// The verdict `holds` is written only from a Coverage, and a Coverage is only made here, from the layers that the
// attempt has used. So no attempt proves anything by default.
#pragma once

#include <lockcheck/checker/engine/driver/attempt.hpp>

namespace lockcheck::checker {

class Coverage {
 public:
  /// The default covers nothing.
  Coverage() = default;

  /// The result covers nothing unless the search has seen every state and no layer has dropped a run that could break
  /// the property.
  static Coverage of(const Attempt& attempt, const Evidence& evidence, std::string_view property);
  /// Like `of`, but treats the runs that `seq-cst-in-order` drops as cut by a bound. The caller must name that bound.
  static Coverage of_runs_in_order(const Attempt& attempt, const Evidence& evidence);

  /// `holds`, `holds-within-bounds` or `incomplete`.
  [[nodiscard]] Verdict verdict() const { return verdict_; }

 private:
  explicit Coverage(Verdict verdict) : verdict_(verdict) {}

  Verdict verdict_ = Verdict::incomplete;
};

/// A search that has made a discovery, or is paused, has not seen every state. Ending::limit counts because a limit may
/// strike after the search, while cycles are sought. If it strikes earlier, the stages leave every property open.
inline bool has_seen_every_state(const Evidence& evidence) {
  return evidence.ending == Ending::exhausted || evidence.ending == Ending::limit;
}

}  // namespace lockcheck::checker
