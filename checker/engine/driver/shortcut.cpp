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
  if (unbroken != nullptr && !unbroken->bypass) return true;
  const auto* const reached = std::get_if<Unbroken>(lower);
  if (unbroken == nullptr || reached == nullptr || unbroken->bypass != reached->bypass) return false;
  unbroken->witness = reached->witness;
  return true;
}

bool complete_finding(const Ledger& ledger, PropertyFinding& upper) {
  if (is_safety(upper.property)) return std::holds_alternative<Unbroken>(upper.result);
  const PropertyResult& known = *ledger.run.find(upper.property);
  const auto lower = std::ranges::find(ledger.in_sequential_runs, upper.property, &PropertyFinding::property);
  const bool has_lower = lower != ledger.in_sequential_runs.end();
  const std::vector<RoleFinding> none;
  const std::vector<RoleFinding>& lower_roles = has_lower ? lower->roles : none;
  for (RoleFinding& role : upper.roles) {
    const auto so_far = std::ranges::find(known.roles, role.name, &RoleResult::name);
    const auto reached = std::ranges::find(lower_roles, role.name, &RoleFinding::name);
    if (!complete_result(role.result, so_far == known.roles.end() ? Verdict::incomplete : so_far->verdict,
                         reached == lower_roles.end() ? nullptr : &reached->result))
      return false;
  }
  return complete_result(upper.result, known.verdict, has_lower ? &lower->result : nullptr);
}

}  // namespace

std::optional<Attempt> next_shortcut(const Ledger& ledger) {
  const Attempt& search = ledger.search->attempt;
  const bool is_unsafe = std::ranges::any_of(ledger.run.properties, [](const PropertyResult& property) {
    return is_safety(property.name) && property.verdict == Verdict::violated;
  });
  const bool has_failed =
      std::ranges::any_of(ledger.extras, [](const Ledger::Entry& extra) { return extra.attempt.is_proof(); });
  const Request& request = ledger.request;
  // Forgetting is made for threads that go round a lock.
  const bool has_rounds = !ledger.run.starts_threads || ledger.run.find(specs::kMutualExclusion.name) != nullptr;
  Layers upper;
  upper.set(Layer::forgetting, ledger.search->may_forget && request.allows(Layer::forgetting) && has_rounds);
  if (request.memory != Memory::cxx) upper = upper | Layers{Layer::weaker_model, Layer::seq_cst_in_order};
  const bool applies = (request.memory == Memory::cxx ? upper != Layers{} : ledger.search->may_weaken) &&
                       search.setup.has(Layer::race_free_plain) &&
                       !request.disabled.meets(upper | Layers{Layer::sequential_runs});
  if (is_unsafe || has_failed || !applies) return std::nullopt;
  Attempt attempt(Aim::lower_bound, search.setup, search.properties);
  std::erase_if(attempt.properties, [&](const std::string& name) { return ledger.is_settled(name); });
  attempt.setup.marks_doorway = ledger.request.needs_doorway(attempt.properties);
  attempt.max_states = std::size_t(built_in_bounds(search.setup.bounds)[kProofStatesBound].limit);
  attempt.reason = "the search is large, and there may be a way round it";
  // With stubborn sets there is no bypass to reach, and the runs of `sc` may have more states than those of `c++`.
  if (ledger.extras.empty() && !std::ranges::all_of(attempt.properties, is_safety) &&
      !ledger.search->fired.has(Layer::stubborn_sets)) {
    attempt.setup.layers.set(Layer::sequential_runs);
    std::erase_if(attempt.properties, is_safety);
    return attempt;
  }
  if (!ledger.extras.empty() && ledger.extras.back().ending != Ending::exhausted) return std::nullopt;
  const std::size_t affordable =
      ledger.extras.empty() ? 0 : ledger.extras.back().states * threshold::kBufferedPerSequential;
  if (request.memory != Memory::cxx && affordable > std::max(search.max_states, threshold::kBeforeShortcut)) {
    Attempt longer = search;
    longer.max_states = affordable;
    longer.pause_at = SIZE_MAX;  // the runs of `sc` have been searched for cycles
    longer.reason = "the store buffers may add only a few states";
    return longer;
  }
  attempt.aim = Aim::shortcut;
  attempt.setup.layers = attempt.setup.layers | upper;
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
