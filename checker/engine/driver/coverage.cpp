#include <lockcheck/checker/engine/driver/coverage.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

Coverage Coverage::of(const Attempt& attempt, const Evidence& evidence, std::string_view property) {
  Layers dropping = evidence.fired & Layers::with_effect(Effect::drops_runs);
  // The bypass counts what comes between two events, so it is defined on the runs that keep seq_cst in order.
  if (specs::is_about_arrival(property)) dropping.set(Layer::seq_cst_in_order, false);
  if (!has_seen_every_state(evidence) || attempt.drops_runs() || dropping != Layers{}) return {};
  return Coverage(evidence.cuts.empty() ? Verdict::holds : Verdict::holds_within_bounds);
}

Coverage Coverage::of_runs_in_order(const Attempt& attempt, const Evidence& evidence) {
  return has_seen_every_state(evidence) && !attempt.drops_runs() ? Coverage(Verdict::holds_within_bounds) : Coverage();
}

}  // namespace lockcheck::checker
