#include <fmt/format.h>

#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/ledger.hpp>
#include <lockcheck/checker/engine/driver/shortcut.hpp>
#include <lockcheck/checker/engine/driver/verdicts.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kMayBeLonger =
    "A safety trace may be a few steps longer than the shortest; --no-reduction finds that.";

void add_cuts(Run& run, const std::vector<NamedBound>& cuts) {
  for (const NamedBound& bound : cuts) {
    if (std::ranges::count(run.cut_by, bound.name, &NamedBound::name) == 0) run.cut_by.push_back(bound);
  }
}

/// Calls `merge_one` for the property, and for each role, whose result has the type `Said`.
template <class Said, class Merge>
void for_each_result(PropertyResult& property, const PropertyFinding& finding, Merge merge_one) {
  if (const auto* const said = std::get_if<Said>(&finding.result)) merge_one(judged(property), *said);
  for (const RoleFinding& role : finding.roles) {
    const Judged known = judged(property, role.name);
    if (const auto* const said = std::get_if<Said>(&role.result)) merge_one(known, *said);
  }
}

void merge_all_unbroken(PropertyResult& property, const PropertyFinding& finding, Coverage coverage) {
  for_each_result<Unbroken>(property, finding, [&](const Judged& known, const Unbroken& unbroken) {
    merge_unbroken(known, unbroken, coverage);
  });
}

/// Of two equally long traces the earlier is kept, unless it came from a search with merged steps.
void merge_all_refuted(Ledger& ledger, PropertyResult& property, const PropertyFinding& finding, const Attempt& attempt,
                       const Evidence& evidence) {
  const bool wins_tie = attempt.aim == Aim::shortest_trace && ledger.has_merged_trace.contains(property.name);
  const bool is_merged = evidence.fired.meets(kLengthenTraces) && is_safety(property.name);
  for_each_result<Refuted>(property, finding, [&](const Judged& known, const Refuted& refuted) {
    if (is_merged && attempt.aim == Aim::search) ledger.to_shorten.insert(property.name);
    if (!merge_refuted(known, refuted.trace, wins_tie)) return;
    is_merged ? void(ledger.has_merged_trace.insert(property.name))
              : void(ledger.has_merged_trace.erase(property.name));
  });
}

/// Raises a verdict to `holds` only if `stands_for_search`. Proofs are merged by `merge_proof`.
std::vector<std::string> merge_findings(Ledger& ledger, const Attempt& attempt, const Evidence& evidence,
                                        bool stands_for_search) {
  Run& run = ledger.run;
  std::vector<std::string> violated;
  for (const PropertyFinding& finding : evidence.findings) {
    // A failed assertion stops its thread, so other properties may hold vacuously. It is therefore always reported.
    if (run.find(finding.property) == nullptr) {
      if (!std::holds_alternative<Refuted>(finding.result)) continue;
      run.properties.push_back(
          {.name = finding.property, .notes = {{"not asked for, but no run goes on past a failed assertion"}}});
    }
    PropertyResult& property = *run.find(finding.property);
    if (stands_for_search || !attempt.is_extra() ||
        (property.notes.empty() && std::holds_alternative<Refuted>(finding.result)))
      std::ranges::for_each(finding.notes, [&](const Note& note) { add_once(property.notes, note); });
    if (const Unreplayed* const unreplayed = unreplayed_in(finding);
        unreplayed != nullptr && !unreplayed->on_loop.empty())
      ledger.doubts.try_emplace(property.name, unreplayed->on_loop);
    const bool was_violated = property.verdict == Verdict::violated;
    merge_all_refuted(ledger, property, finding, attempt, evidence);
    if (!was_violated && property.verdict == Verdict::violated) violated.push_back(property.name);
    const bool counts = stands_for_search && !ledger.departure;
    const Coverage coverage = counts ? Coverage::of(attempt, evidence, property.name) : Coverage();
    merge_all_unbroken(property, finding, coverage);
    if (counts && coverage.verdict() == Verdict::incomplete && evidence.fired.has(Layer::seq_cst_in_order))
      ledger.in_order_only.emplace_back(finding, Coverage::of_runs_in_order(attempt, evidence));
  }
  return violated;
}

/// Gives bounded verdicts, when only some of the runs that reorder seq_cst accesses were searched.
void settle_in_order(Ledger& ledger, const Attempt& attempt) {
  const std::vector<NamedBound> cuts{built_in_bounds(attempt.setup.bounds)[kReorderedStatesBound]};
  const NamedBound& bound = cuts[0];
  add_cuts(ledger.run, cuts);
  add_once(ledger.run.notes,
           {fmt::format("The bound {}={} was reached: of the runs in which seq_cst accesses take effect out of "
                        "turn, only the shortest were tried. --bound raises it.",
                        bound.name, bound.limit)});
  for (const auto& [finding, coverage] : ledger.in_order_only)
    merge_all_unbroken(*ledger.run.find(finding.property), finding, coverage);
}

void merge_search(Ledger& ledger, const Attempt& attempt, const Evidence& evidence) {
  Run& run = ledger.run;
  const bool is_second =
      ledger.request.setup.has(Layer::seq_cst_in_order) && !attempt.setup.has(Layer::seq_cst_in_order);
  if (ledger.search && ledger.search->attempt.setup != attempt.setup) ledger.looked_at = 0;
  ledger.search = ledger.last;
  run.sizing.bounds = attempt.setup.bounds;
  if (evidence.threads > 0) run.sizing.threads = evidence.threads;
  if (evidence.states > 0) {
    run.states = std::max(evidence.states, is_second ? run.states : 0);
    run.transitions = std::max(evidence.transitions, is_second ? run.transitions : 0);
    run.has_weak_accesses = evidence.has_weak_accesses;
    run.uses_assembly = evidence.uses_assembly;
    run.reductions = names_of(evidence.fired & kReportedLayers);
  }
  if (ledger.departure) return;
  if (has_seen_every_state(evidence)) add_cuts(run, evidence.cuts);
  if (!evidence.growth.shifts.empty()) ledger.growth = evidence.growth;
  if (!evidence.orders_addresses.empty()) {
    add_once(run.notes, {fmt::format("not checked: the other order of the two objects whose addresses are compared {}",
                                     evidence.orders_addresses)});
  }
  for (const std::string& phrase : evidence.unchecked) add_once(run.unchecked, phrase);
  for (const std::string& warning : evidence.warnings) add_once(run.notes, {"warning: " + warning});
  for (const Note& note : evidence.notes) add_once(run.notes, note);
  ledger.has_reorderings = ledger.has_reorderings || evidence.fired.has(Layer::seq_cst_in_order);
  if ((evidence.ending == Ending::limit || !ledger.request.allows(Layer::nearest_states)) && !ledger.to_shorten.empty())
    add_once(run.notes, {kMayBeLonger});
  if (evidence.ending == Ending::limit)
    add_once(run.notes, {fmt::format("The search is incomplete: {}.", evidence.why)});
  if (evidence.ending == Ending::too_large && is_second) settle_in_order(ledger, attempt);
}

void merge_proof(Ledger& ledger, const Attempt& attempt, const Evidence& evidence) {
  Run& run = ledger.run;
  if (!has_seen_every_state(evidence) || !evidence.cuts.empty()) return;
  for (const PropertyFinding& finding : evidence.findings) {
    PropertyResult* const property = run.find(finding.property);
    if (property == nullptr) continue;
    for_each_result<Unbroken>(*property, finding, [&](const Judged& known, const Unbroken& unbroken) {
      merge_proved(known, unbroken, Coverage::of(attempt, evidence, finding.property));
    });
  }
  if (evidence.states > run.states) {
    std::tie(run.states, run.transitions) = std::tie(evidence.states, evidence.transitions);
    run.reductions = names_of(evidence.fired & kReportedLayers);
  }
  if (std::ranges::any_of(run.properties, is_bounded)) return;
  run.cut_by.clear();
  std::erase_if(run.notes, [](const Note& note) { return note.topic == Note::bound; });
}

/// Keeps the worst cost over all threads.
void merge_cost(Ledger& ledger, const Attempt& attempt, Evidence& evidence) {
  if (evidence.ending == Ending::limit) {
    ledger.run.cost = Cost{};
    return add_once(ledger.run.notes, {fmt::format("The search for cost is incomplete: {}.", evidence.why)});
  }
  if (!evidence.cost || !has_seen_every_state(evidence)) return;
  Cost& found = *evidence.cost;
  found.verdict = Coverage::of(attempt, evidence, "cost").verdict();
  Cost& worst = ledger.costed.empty() ? ledger.run.cost.emplace(found) : *ledger.run.cost;
  worst.verdict = std::max(worst.verdict, found.verdict);
  if (worst.worst_case && (!found.worst_case || found.worst_case > worst.worst_case))
    std::tie(worst.worst_case, worst.trace) = std::tie(found.worst_case, found.trace);
  if (!worst.traffic_while_waiting)
    std::tie(worst.traffic_while_waiting, worst.traffic_trace) =
        std::tie(found.traffic_while_waiting, found.traffic_trace);
  ledger.costed.insert(*attempt.setup.cache_of);
  ledger.costed.insert(evidence.twins.begin(), evidence.twins.end());
}

std::vector<std::string> merge_extra(Ledger& ledger, const Attempt& attempt, const Evidence& evidence) {
  if (evidence.ending != Ending::learnt && evidence.ending != Ending::racy) ledger.extras.push_back(*ledger.last);
  // A summary is an over-approximation, so an unfinished proof with one has missed no violation.
  const bool might_refute = attempt.setup.summary() == Summary::none || evidence.why == kInterrupted;
  if (evidence.ending == Ending::limit && might_refute) ledger.run.was_ended_early = true;
  ledger.departure.reset();  // a failed replay is no error here
  std::vector<std::string> violated = merge_findings(ledger, attempt, evidence, false);
  if (attempt.aim == Aim::lower_bound) ledger.in_sequential_runs = evidence.findings;
  if (attempt.aim == Aim::proof) merge_proof(ledger, attempt, evidence);
  return violated;
}

/// The shortcut has decided every property, so its evidence ends the main search.
std::vector<std::string> merge_shortcut(Ledger& ledger, const Attempt& shortcut, const Evidence& evidence) {
  const Attempt search = ledger.last->attempt = ledger.search->attempt;
  std::vector<std::string> violated = merge_findings(ledger, shortcut, evidence, true);
  merge_search(ledger, search, evidence);
  return violated;
}

}  // namespace

Ledger::Ledger(Request asked) : request(std::move(asked)) {
  run.sizing = request.sizing;
  run.memory = request.memory;
  for (const std::string& name : request.properties) run.properties.push_back({name});
  if (request.cost) run.cost.emplace();
}

bool Ledger::has_failed_fast() const {
  return request.fail_fast && (request.is_failure ? request.is_failure(run) : run.worst() == Verdict::violated);
}

bool Ledger::is_settled(const std::string& property) const {
  const PropertyResult* const result = run.find(property);
  return result != nullptr && result->verdict == Verdict::violated &&
         std::ranges::all_of(result->roles, [](const RoleResult& role) { return role.verdict == Verdict::violated; });
}

std::vector<std::string> merge(Ledger& ledger, const Attempt& attempt, Evidence evidence) {
  // The bypass needs `seq-cst-in-order` even if the user has disabled it. The layer then counts as having dropped runs,
  // so it proves no other property.
  evidence.fired = evidence.fired | (attempt.layers() & ledger.request.disabled & Layers{Layer::seq_cst_in_order});
  ledger.run.fired = ledger.run.fired | evidence.fired;
  ledger.last = {attempt, evidence.ending, evidence.states, evidence.fired, evidence.may_forget, evidence.may_weaken};
  ledger.departure = evidence.ending == Ending::departed ? std::optional(Unreplayed{evidence.why}) : std::nullopt;
  if (attempt.aim == Aim::ranges) {
    ledger.ranges = std::move(evidence.ranges);
    if (evidence.ending == Ending::limit)
      add_once(ledger.run.notes, {fmt::format("The search is incomplete: {}.", evidence.why)});
    return {};
  }
  if (attempt.aim == Aim::shortcut && complete_shortcut(ledger, evidence))
    return merge_shortcut(ledger, attempt, evidence);
  if (attempt.is_extra()) return merge_extra(ledger, attempt, evidence);
  for (const PropertyFinding& finding : evidence.findings) {
    if (const Unreplayed* const unreplayed = unreplayed_in(finding)) ledger.departure = *unreplayed;
  }
  const bool is_search = attempt.aim == Aim::search;
  if (evidence.ending == Ending::limit && is_search) ledger.run.was_ended_early = true;
  if (attempt.aim == Aim::cost) {
    merge_cost(ledger, attempt, evidence);
    return {};
  }
  std::vector<std::string> violated = merge_findings(ledger, attempt, evidence, is_search);
  if (is_search) merge_search(ledger, attempt, evidence);
  if (attempt.is_look()) ledger.looked_at = attempt.max_states;
  if (attempt.aim == Aim::shortest_trace && evidence.ending != Ending::learnt && evidence.ending != Ending::racy) {
    ledger.to_shorten.clear();
    if (evidence.ending == Ending::too_large || evidence.ending == Ending::limit)
      add_once(ledger.run.notes, {kMayBeLonger});
  }
  return violated;
}

}  // namespace lockcheck::checker
