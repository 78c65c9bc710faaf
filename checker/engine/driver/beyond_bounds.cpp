#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/beyond_bounds.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {
namespace {

NamedBound bound_of(const Ledger& ledger, BuiltInBound bound) {
  return built_in_bounds(ledger.search->attempt.setup.bounds)[bound];
}

bool is_cut_only_by(const Ledger& ledger, BuiltInBound bound) {
  return ledger.run.cut_by.size() == 1 && ledger.run.cut_by[0].name == bound_of(ledger, bound).name;
}

/// Returns the earlier attempt with the same layers and head start, or null. It ignores `race-free-plain`, which is
/// dropped after a race.
const Ledger::Entry* earlier(const Ledger& ledger, const Attempt& attempt) {
  const auto key = [](const Setup& setup) {
    return std::pair(setup.layers - Layers{Layer::race_free_plain}, setup.head_start);
  };
  const auto found = std::ranges::find_if(
      ledger.extras, [&](const Ledger::Entry& extra) { return key(extra.attempt.setup) == key(attempt.setup); });
  return found == ledger.extras.end() ? nullptr : &*found;
}

bool is_due(const Ledger& ledger, const Attempt& attempt) {
  const Layers added = attempt.setup.layers - ledger.request.setup.layers;
  return !attempt.properties.empty() && !added.meets(ledger.request.disabled) && earlier(ledger, attempt) == nullptr;
}

/// Returns an attempt at the properties that hold only within bounds and pass `test`.
template <class Test>
Attempt for_bounded(const Ledger& ledger, Aim aim, std::string reason, Test test) {
  Attempt attempt(aim, ledger.search->attempt.setup);
  for (const PropertyResult& property : ledger.run.properties) {
    if (is_bounded(property) && test(property.name)) attempt.properties.push_back(property.name);
  }
  attempt.setup.marks_doorway = ledger.request.needs_doorway(attempt.properties);
  attempt.max_states = std::size_t(bound_of(ledger, kProofStatesBound).limit);
  attempt.reason = std::move(reason);
  return attempt;
}

std::optional<Attempt> hunt(const Ledger& ledger) {
  if (bound_of(ledger, kProofStatesBound).limit == 1) return std::nullopt;
  Attempt cycles = for_bounded(ledger, Aim::hunt, "a growing counter leaves no cycle", std::not_fn(is_safety));
  cycles.setup.layers.set(Layer::shifted_counters);
  cycles.max_states /= threshold::kHuntsPerProof;
  if (!ledger.growth.shifts.empty() && is_due(ledger, cycles)) return cycles;
  Attempt wrap =
      for_bounded(ledger, Aim::hunt, "a counter wraps there", [](const std::string& /*name*/) { return true; });
  wrap.setup.layers.set(Layer::head_start);
  wrap.setup.layers.set(Layer::seq_cst_in_order, ledger.request.setup.has(Layer::seq_cst_in_order));
  wrap.setup.bounds["values"] = std::max(bound_of(ledger, kValuesBound).limit, threshold::kValuesRoundWrap);
  wrap.setup.bounds["local-states"] =
      std::min(bound_of(ledger, kLocalStatesBound).limit, threshold::kLocalStatesRoundWrap);
  wrap.max_states = cycles.max_states / std::max<std::size_t>(ledger.growth.starts.size(), 1) + 1;
  for (const HeadStart& start : ledger.growth.starts) {
    wrap.setup.head_start = start;
    if (is_due(ledger, wrap)) return wrap;
  }
  return std::nullopt;
}

/// The bypass is defined on the runs that keep seq_cst in order, and the other properties on all runs. Where these
/// differ, each group needs its own proof.
Attempt proof(const Ledger& ledger, bool seq_cst_in_order, std::string reason) {
  Attempt attempt = for_bounded(ledger, Aim::proof, std::move(reason), [&](const std::string& name) {
    return !ledger.has_reorderings || specs::is_about_arrival(name) == seq_cst_in_order;
  });
  if (ledger.request.setup.has(Layer::race_free_plain) && !attempt.setup.has(Layer::race_free_plain))
    attempt.max_states = attempt.max_states / threshold::kHuntsPerProof + 1;  // the code is wrong anyway
  if (ledger.has_reorderings) attempt.setup.layers.set(Layer::seq_cst_in_order, seq_cst_in_order);
  return attempt;
}

bool ran_out(const Ledger::Entry& extra) { return extra.ending == Ending::too_large || extra.ending == Ending::limit; }

/// Tries the summaries from the coarsest to the finest, and stops at one that has too many states.
std::optional<Attempt> with_summary(const Ledger& ledger, bool seq_cst_in_order) {
  Attempt attempt = proof(ledger, seq_cst_in_order, "only the bound on stores has cut the search");
  for (Layers layers = attempt.setup.layers;; layers.set(Layer::shared_fairness, false)) {
    const bool is_refined = !layers.has(Layer::shared_fairness) && ledger.request.setup.has(Layer::shared_fairness);
    const Ledger::Entry* last = nullptr;
    for (const Layer summary : kSummaryLayers) {
      if (!ledger.request.allows(summary)) continue;
      if (summary == Layer::forgetting &&
          (ledger.request.memory != Memory::cxx || !ledger.search->may_forget || is_refined))
        continue;
      attempt.setup.layers = layers | Layers{summary};
      if (is_due(ledger, attempt)) return attempt;
      last = earlier(ledger, attempt);
      if (last == nullptr || ran_out(*last)) return std::nullopt;
      attempt.reason = "the last proof has added too many runs";
    }
    if (last == nullptr || !(last->fired & layers).has(Layer::shared_fairness)) return std::nullopt;
  }
}

/// Estimates the states of a search over all counter values, from the states per value so far. Returns 0 if the
/// counters do not wrap soon enough.
std::size_t states_for_full_counters(const Ledger& ledger) {
  if (ledger.request.memory == Memory::safe) return 0;  // the ranges of its registers have only the first values
  if (!ledger.growth.period || *ledger.growth.period > threshold::kLongestPeriod) return 0;
  auto states = double(ledger.search->states);
  for (int thread = 2; ledger.search->fired.has(Layer::symmetry) && thread <= *ledger.request.sizing.threads; ++thread)
    states *= thread;
  constexpr double kBeyondAnyMachine = 1e18;
  return std::size_t(
      std::min(states * double(*ledger.growth.period) / bound_of(ledger, kValuesBound).limit, kBeyondAnyMachine));
}

std::optional<Attempt> with_full_counters(const Ledger& ledger, bool seq_cst_in_order) {
  Attempt attempt = proof(ledger, seq_cst_in_order, "the counters come round soon enough");
  attempt.setup.layers.set(Layer::full_counters);
  const std::size_t states = states_for_full_counters(ledger);
  return states > 0 && states <= attempt.max_states && is_due(ledger, attempt) ? std::optional(attempt) : std::nullopt;
}

std::optional<std::string> note_on_hunts(const Ledger& ledger) {
  std::vector<std::string> rounds;
  bool is_partial = false;
  for (const Ledger::Entry& extra : ledger.extras) {
    if (!extra.attempt.setup.has(Layer::head_start) || extra.states == 0) continue;
    rounds.push_back(with_commas(extra.attempt.setup.head_start.value().rounds));
    is_partial = is_partial || ran_out(extra);
  }
  const bool has_missed = std::ranges::any_of(ledger.extras, [](const Ledger::Entry& extra) {
    return extra.attempt.setup.has(Layer::head_start) && extra.states == 0;
  });
  const char* const missed = has_missed ? "Time ran out before some wraps were searched; --timeout gives more." : "";
  if (rounds.empty()) return has_missed ? std::optional(missed) : std::nullopt;
  return fmt::format("{} in which a counter wraps were searched too. They begin after these numbers of rounds: {}.{}{}",
                     is_partial ? "The shortest runs" : "The runs", fmt::join(rounds, "; "), has_missed ? " " : "",
                     missed);
}

std::optional<std::string> note_on_proofs(const Ledger& ledger) {
  const NamedBound budget = bound_of(ledger, kProofStatesBound);
  const auto last = std::find_if(ledger.extras.rbegin(), ledger.extras.rend(), [&](const Ledger::Entry& extra) {
    return extra.attempt.is_proof() && std::ranges::any_of(extra.attempt.properties, [&](const std::string& name) {
             return is_bounded(*ledger.run.find(name));
           });
  });
  if (last == ledger.extras.rend()) {
    const std::size_t states = is_cut_only_by(ledger, kValuesBound) ? states_for_full_counters(ledger) : 0;
    if (states <= std::size_t(budget.limit) || !ledger.request.allows(Layer::full_counters)) return std::nullopt;
    return fmt::format("To search every value of the counters would take about {} states. --bound {} allows that.",
                       with_commas(states), budget.name);
  }
  if (last->ending == Ending::limit)
    return "A proof was tried, and ran out of time or memory. --timeout and --max-memory give it more.";
  if (last->ending == Ending::too_large)
    return fmt::format("A proof was tried, but needs more than the bound {}={} allows. --bound raises it.", budget.name,
                       budget.limit);
  if (last->attempt.setup.has(Layer::full_counters))
    return "A proof with every value of the counters was tried, and met runs that it could not follow.";
  return "A proof was tried, with old stores summarised. That adds runs, and some of those break the rest. If they are "
         "real, a higher --bound stores finds them.";
}

}  // namespace

std::optional<Attempt> next_beyond_bounds(const Ledger& ledger) {
  if (auto attempt = hunt(ledger)) return attempt;
  for (const bool seq_cst_in_order : {false, true}) {
    auto attempt = is_cut_only_by(ledger, kStoresBound)   ? with_summary(ledger, seq_cst_in_order)
                   : is_cut_only_by(ledger, kValuesBound) ? with_full_counters(ledger, seq_cst_in_order)
                                                          : std::nullopt;
    if (attempt) return attempt;
  }
  return std::nullopt;
}

std::vector<std::string> notes_beyond_bounds(const Ledger& ledger) {
  std::vector<std::string> notes;
  if (!ledger.search || std::ranges::none_of(ledger.run.properties, is_bounded)) return notes;
  for (const auto& [property, doubt] : ledger.doubts) {
    if (is_bounded(*ledger.run.find(property)))
      notes.push_back(fmt::format("A loop seemed to break {}, but it {}.", property, doubt));
  }
  for (const auto& note : {note_on_hunts(ledger), note_on_proofs(ledger)}) {
    if (note) notes.push_back(*note);
  }
  return notes;
}

}  // namespace lockcheck::checker
