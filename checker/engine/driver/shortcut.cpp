#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/shortcut.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

/// Returns whether the two approximations decide the result. `upper` has no trace, so it takes that of the run of `sc`
/// which reaches its bypass.
bool complete_result(Result& upper, Verdict known, const Result* lower) {
  auto* const unbroken = std::get_if<Unbroken>(&upper);
  if (known == Verdict::violated) {
    if (unbroken == nullptr) upper = Open{};  // an Unbroken stays, so that the ledger sees the contradiction
    return true;
  }
  const auto* const reached = std::get_if<Unbroken>(lower);
  if (unbroken == nullptr || reached == nullptr || unbroken->bypass != reached->bypass) return false;
  unbroken->witness = reached->witness;
  return true;
}

bool complete_finding(const Ledger& ledger, PropertyFinding& upper) {
  if (is_safety(upper.property)) return std::holds_alternative<Unbroken>(upper.result);
  const PropertyResult& known = *ledger.run.find(upper.property);
  const auto lower = std::ranges::find(ledger.in_sequential_runs, upper.property, &PropertyFinding::property);
  if (lower == ledger.in_sequential_runs.end()) return false;
  for (RoleFinding& role : upper.roles) {
    const auto so_far = std::ranges::find(known.roles, role.name, &RoleResult::name);
    const auto reached = std::ranges::find(lower->roles, role.name, &RoleFinding::name);
    if (!complete_result(role.result, so_far == known.roles.end() ? Verdict::incomplete : so_far->verdict,
                         reached == lower->roles.end() ? nullptr : &reached->result))
      return false;
  }
  return complete_result(upper.result, known.verdict, &lower->result);
}

}  // namespace

std::optional<Attempt> next_shortcut(const Ledger& ledger) {
  const Attempt& search = ledger.search->attempt;
  const bool is_unsafe = std::ranges::any_of(ledger.run.properties, [](const PropertyResult& property) {
    return is_safety(property.name) && property.verdict == Verdict::violated;
  });
  const bool has_failed =
      std::ranges::any_of(ledger.extras, [](const Ledger::Entry& extra) { return extra.attempt.is_proof(); });
  const bool applies = ledger.search->may_forget && search.setup.has(Layer::race_free_plain) &&
                       !ledger.request.disabled.meets({Layer::forgetting, Layer::sequential_runs});
  if (is_unsafe || has_failed || !applies) return std::nullopt;
  Attempt attempt(Aim::lower_bound, search.setup, search.properties);
  std::erase_if(attempt.properties, [&](const std::string& name) { return ledger.is_settled(name); });
  attempt.setup.marks_doorway = ledger.request.needs_doorway(attempt.properties);
  attempt.max_states = std::size_t(built_in_bounds(search.setup.bounds)[kProofStatesBound].limit);
  attempt.reason = "the search is large, and there may be a way round it";
  if (ledger.extras.empty() && !std::ranges::all_of(attempt.properties, is_safety)) {
    attempt.setup.layers.set(Layer::sequential_runs);
    std::erase_if(attempt.properties, is_safety);
    return attempt;
  }
  if (!ledger.extras.empty() && ledger.extras.back().ending != Ending::exhausted) return std::nullopt;
  attempt.aim = Aim::shortcut;
  attempt.setup.layers.set(Layer::forgetting);
  return attempt;
}

bool complete_shortcut(const Ledger& ledger, Evidence& proof) {
  if (proof.ending != Ending::exhausted || !proof.cuts.empty()) return false;
  std::vector<PropertyFinding> findings = proof.findings;
  if (!std::ranges::all_of(findings, [&](PropertyFinding& finding) { return complete_finding(ledger, finding); }))
    return false;
  proof.findings = std::move(findings);
  return true;
}

}  // namespace lockcheck::checker
