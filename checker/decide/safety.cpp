#include <lockcheck/checker/decide/safety.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

std::optional<SafetyRule> safety_rule(const std::string& property, const Shape& shape) {
  const auto* const declared = std::ranges::find(specs::kProperties, property, &specs::Property::name);
  if (declared == specs::kProperties.end()) {
    const auto index = int(std::ranges::find(shape.invariants, property) - shape.invariants.begin());
    return SafetyRule{finding::broken(index), {.point = Point::broken_invariant, .invariant = property}};
  }
  switch (declared->never) {
    case specs::Mishap::conflict:
      return SafetyRule{finding::kConflict, {Point::conflict}};
    case specs::Mishap::race:
      return SafetyRule{finding::kRace, {Point::race}};
    case specs::Mishap::failed_assertion:
      return SafetyRule{finding::kFailure, {Point::failed_assertion}};
    case specs::Mishap::none:
      break;
  }
  return std::nullopt;
}

void record_violations(const Exploration& exploration, Run& run) {
  const Findings seen = exploration.search().seen();
  // A failed assertion ends its thread. Unreported, that could make anything else seem to hold.
  if ((seen & finding::kFailure) != 0 && run.find(specs::kAssertions.name) == nullptr) {
    run.properties.push_back({.name = std::string(specs::kAssertions.name),
                              .notes = {"not asked for, but no run goes on past a failed assertion"}});
  }
  for (PropertyResult& property : run.properties) {
    const auto rule = safety_rule(property.name, exploration.shape());
    if (!rule || (seen & rule->findings) == 0) continue;
    property.trace = exploration.trace_of(exploration.schedule_to(rule->findings), rule->charge);
    property.verdict = Verdict::violated;
  }
}

}  // namespace lockcheck::checker
