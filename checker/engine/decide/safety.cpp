#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

bool is_safety(std::string_view property) {
  const auto* const declared = std::ranges::find(specs::kProperties, property, &specs::Property::name);
  return declared == specs::kProperties.end() || declared->never != specs::Mishap::none;
}

SafetyRule safety_rule(const std::string& property, const Shape& shape) {
  const auto* const declared = std::ranges::find(specs::kProperties, property, &specs::Property::name);
  // An invariant takes precedence over a built-in property of the same name, which may have been added later.
  if (const auto invariant = std::ranges::find(shape.invariants, property); invariant != shape.invariants.end())
    return {finding::broken(int(invariant - shape.invariants.begin())),
            {.point = Point::broken_invariant, .invariant = property}};
  switch (declared->never) {
    case specs::Mishap::conflict:
      return SafetyRule{finding::kConflict, {Point::conflict}};
    case specs::Mishap::race:
      return SafetyRule{finding::kRace, {Point::race}};
    case specs::Mishap::failed_assertion:
      return SafetyRule{finding::kFailure, {Point::failed_assertion}};
    case specs::Mishap::queue_jump:
      return SafetyRule{finding::kQueueJump, {Point::queue_jump}};
    case specs::Mishap::none:
      break;
  }
  throw std::logic_error(property + " is no safety property");
}

Schedule schedule_to(const Search& search, Findings findings) {
  const Sighting& sighting = search.first(findings);
  std::vector<int> path = search.partition().path_to(sighting.state);
  if (findings == finding::kRace ||
      findings == finding::kQueueJump) {  // each is a step, so the schedule goes one further
    Successors out;
    search.machine().expand(sighting.state.data(), out);
    path.push_back(int(std::ranges::find_if(out.moves, findings == finding::kRace ? &Move::races : &Move::jumps_queue) -
                       out.moves.begin()));
  }
  return search.machine().schedule_of(path, std::nullopt);
}

PropertyFinding decide_safety(const std::string& property, const Search& search, bool is_whole,
                              const Replayer& replay) {
  const SafetyRule rule = safety_rule(property, *search.machine().system().shape);
  if ((search.seen() & rule.findings) != 0)
    return {property, refuted_by(replay(schedule_to(search, rule.findings), rule.charge))};
  return is_whole ? PropertyFinding{property, Unbroken{}} : PropertyFinding{property};
}

}  // namespace lockcheck::checker
