#include <fmt/format.h>

#include <lockcheck/checker/engine/decide/safety.hpp>
#include <lockcheck/checker/engine/driver/beyond_bounds.hpp>
#include <lockcheck/checker/engine/driver/policy.hpp>
#include <lockcheck/checker/engine/driver/shortcut.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <lockcheck/specs/properties.hpp>
#include <utility>

namespace lockcheck::checker {
namespace {

using Names = std::vector<std::string>;

/// Returns the properties that a cycle could still refute. Bounded waiting is left out unless it is asked for alone or
/// `with_bypass` is set, since a cycle that refutes it usually refutes another property too.
Names open_to_cycles(const Ledger& ledger, const Names& properties, bool with_bypass) {
  Names open;
  if (!ledger.request.allows(Layer::nearest_states)) return open;
  std::ranges::copy_if(properties, std::back_inserter(open), [&](const std::string& name) {
    const bool is_wanted = with_bypass || name != specs::kBoundedWaiting.name || properties.size() == 1;
    return !is_safety(name) && is_wanted && ledger.run.find(name)->verdict == Verdict::incomplete;
  });
  return open;
}

std::size_t next_look(std::size_t last) {
  return last == 0 ? threshold::kFirstPause
                   : last * (last < threshold::kLargestWholeLook ? threshold::kEarlyGrowth : 2);
}

/// Returns how many states the search must have before a look of this size is due.
std::size_t due_at(std::size_t look, const Names& properties) {
  if (look <= threshold::kLargestWholeLook) return look;
  return look *
         (std::ranges::any_of(properties, is_safety) ? threshold::kSearchPerLook : threshold::kSearchPerLookAlone);
}

/// Returns the attempt, set to pause when the next look is due.
Attempt searching(const Ledger& ledger, Attempt attempt, std::string reason) {
  const bool is_same = ledger.search && ledger.search->attempt.setup == attempt.setup;
  const bool wants_look = !open_to_cycles(ledger, attempt.properties, false).empty();
  attempt.pause_at = wants_look ? due_at(next_look(is_same ? ledger.looked_at : 0), attempt.properties) : SIZE_MAX;
  // Every plain load of a racy program may find old values, which seldom leaves a search that can end.
  const PropertyResult* const races = ledger.run.find(specs::kDataRaceFreedom.name);
  if (ledger.run.starts_threads && races != nullptr && races->verdict == Verdict::violated &&
      !attempt.setup.has(Layer::race_free_plain) && ledger.request.setup.has(Layer::race_free_plain))
    attempt.gives_up_at =
        std::size_t(built_in_bounds(attempt.setup.bounds)[kProofStatesBound].limit) / threshold::kProofPerRacySearch;
  attempt.reason = std::move(reason);
  return attempt;
}

Attempt first_search(const Ledger& ledger) {
  const Request& request = ledger.request;
  Attempt attempt(Aim::search, request.setup, request.properties);
  attempt.setup.ranges = ledger.ranges;
  attempt.awaits_shortcut = request.memory == Memory::cxx || has_store_buffers(request.memory);
  if (attempt.awaits_shortcut) attempt.max_states = request.before_shortcut;
  return searching(ledger, attempt, "nothing is known yet");
}

Attempt with_fewer_stores(const Ledger& ledger) {
  Attempt attempt(Aim::search, ledger.search->attempt.setup, ledger.search->attempt.properties);
  attempt.setup.bounds["stores"] = built_in_bounds({})[kStoresBound].limit - 1;
  return searching(ledger, attempt, "the usual number of stores makes too many states");
}

Attempt after_too_many_states(const Ledger& ledger) {
  Attempt attempt = ledger.search->attempt;
  if (!std::exchange(attempt.awaits_shortcut, false)) return with_fewer_stores(ledger);
  if (auto shortcut = next_shortcut(ledger)) return *shortcut;
  const bool keeps_stores = attempt.setup.bounds.contains("stores") || ledger.request.memory != Memory::cxx;
  attempt.max_states = keeps_stores ? SIZE_MAX : threshold::kAffordableWithUsualStores;
  attempt.limited_after = finding::cut(kStoresBound);
  return searching(ledger, attempt, "no shortcut will do");
}

Attempt with_short_loops(const Ledger& ledger) {
  Attempt attempt = ledger.search->attempt;
  attempt.setup.bounds["values"] = threshold::kValuesInLongLoop;
  attempt.setup.bounds["local-states"] = threshold::kLocalStatesInLongLoop;
  return searching(ledger, attempt, "only the first rounds of so long a loop can be searched");
}

std::optional<Attempt> with_reorderings(const Ledger& ledger) {
  Attempt attempt(Aim::search, ledger.search->attempt.setup, ledger.search->attempt.properties);
  attempt.setup.layers.set(Layer::seq_cst_in_order, false);
  attempt.setup.marks_doorway = false;
  if (ledger.request.allows(Layer::seq_cst_in_order))
    attempt.max_states = std::size_t(built_in_bounds(attempt.setup.bounds)[kReorderedStatesBound].limit);
  // A safety violation is sought again, since it may have a shorter trace.
  std::erase_if(attempt.properties, [&](const std::string& name) {
    return specs::is_about_arrival(name) || (!is_safety(name) && ledger.is_settled(name));
  });
  if (attempt.properties.empty()) return std::nullopt;
  return searching(ledger, attempt, "seq_cst accesses may also take effect out of turn");
}

std::optional<Attempt> look(const Ledger& ledger) {
  const Ledger::Entry& search = *ledger.search;
  const bool is_after_limit = search.ending == Ending::limit;
  const std::size_t size = next_look(ledger.looked_at);
  const Names open = open_to_cycles(ledger, search.attempt.properties, is_after_limit);
  if (search.states > search.attempt.gives_up_at) return std::nullopt;
  const bool has_time = !ledger.last->attempt.drops_runs() || ledger.last->ending != Ending::limit;
  const bool is_due = is_after_limit
                          ? has_time && ledger.looked_at < search.states
                          : search.ending == Ending::paused && search.states >= due_at(size, search.attempt.properties);
  if (open.empty() || !is_due) return std::nullopt;
  Attempt attempt(is_after_limit ? Aim::last_look : Aim::look, search.attempt.setup, open);
  attempt.max_states = size;
  attempt.reason = is_after_limit ? "a limit has ended the search" : "a hang may lie near the start";
  return attempt;
}

Attempt for_shortest_trace(const Ledger& ledger) {
  Attempt attempt(Aim::shortest_trace, ledger.search->attempt.setup,
                  {ledger.to_shorten.begin(), ledger.to_shorten.end()});
  attempt.setup.layers = attempt.setup.layers - kLengthenTraces;
  attempt.setup.marks_doorway = ledger.request.needs_doorway(attempt.properties);
  attempt.max_states =
      ledger.search->fired.has(Layer::stubborn_sets)
          ? threshold::kAffordableInterleaved
          : std::max(threshold::kAffordableUnmerged, threshold::kUnmergedPerMerged * ledger.search->states);
  attempt.reason = "a reduction may have passed a shorter one by";
  return attempt;
}

std::optional<Attempt> for_cost(const Ledger& ledger) {
  int thread = 0;
  while (ledger.costed.contains(thread)) ++thread;
  const bool was_cut_short = ledger.last->attempt.aim == Aim::cost && ledger.last->ending == Ending::limit;
  if (!ledger.request.cost || thread == ledger.request.sizing.threads || was_cut_short) return std::nullopt;
  Attempt attempt(Aim::cost, ledger.search->attempt.setup);
  attempt.setup.marks_doorway = false;
  attempt.setup.cache_of = thread;
  attempt.reason = "its cost is not known yet";
  return attempt;
}

bool has_one_clock(const Setup& setup) { return setup.bounds.contains("clocks") && setup.bounds.at("clocks") == 1; }

/// Refinement: removes from the setup the first abstraction that may have added the spurious counterexample.
void refine(Setup& setup, Layers fired, const Unreplayed& departure) {
  if (departure.flaw == Replayed::clocks && !has_one_clock(setup)) {
    setup.bounds["clocks"] = 1;
    return;
  }
  for (const Layer layer : {Layer::shared_fairness, Layer::extrapolation, Layer::folded_spins}) {
    if (setup.has(layer) && fired.has(layer)) return setup.layers.set(layer, false);
  }
  throw InputError(
      fmt::format("the code does not follow a counterexample that the search found ({}). Is it deterministic?",
                  departure.departure));
}

/// Returns the last attempt again, if it has made a discovery or its setup needs refinement.
std::optional<Attempt> repeated(const Ledger& ledger) {
  const Ledger::Entry& last = *ledger.last;
  // Failing to shorten a trace is harmless, since the known trace has been replayed.
  if (ledger.departure && last.attempt.aim == Aim::shortest_trace) return std::nullopt;
  if (!ledger.departure && last.ending != Ending::learnt && last.ending != Ending::racy) return std::nullopt;
  // A look shares the automata of its search.
  Attempt attempt = last.attempt.is_look() ? ledger.search->attempt : last.attempt;
  ++attempt.repeats;
  if (ledger.departure) refine(attempt.setup, last.fired, *ledger.departure);
  if (last.ending == Ending::racy) attempt.setup.layers.set(Layer::race_free_plain, false);
  attempt.reason = ledger.departure ? "an abstraction has led to a schedule that the code does not follow"
                                    : "the last attempt has learnt something";
  return attempt.aim == Aim::search ? searching(ledger, attempt, attempt.reason) : attempt;
}

}  // namespace

Attempt for_ranges(const Request& request) {
  Attempt attempt(Aim::ranges,
                  {request.setup.bounds, (request.setup.layers & Layers{Layer::minimisation, Layer::extrapolation}) |
                                             Layers{Layer::sequential_runs}});
  attempt.reason = "a safe register may seem to hold any of them";
  return attempt;
}

std::optional<Attempt> next_attempt(const Ledger& ledger) {
  if (!ledger.last) return ledger.request.memory == Memory::safe ? for_ranges(ledger.request) : first_search(ledger);
  const bool goes_on = !ledger.has_failed_fast();
  if (auto again = goes_on || ledger.last->attempt.aim == Aim::shortest_trace ? repeated(ledger) : std::nullopt)
    return again;
  if (!ledger.search)
    return ledger.last->ending == Ending::exhausted ? std::optional(first_search(ledger)) : std::nullopt;
  const Ledger::Entry& search = *ledger.search;
  const bool is_first =
      search.attempt.setup.has(Layer::seq_cst_in_order) == ledger.request.setup.has(Layer::seq_cst_in_order);
  const bool is_open =
      !std::ranges::all_of(search.attempt.properties, [&](const std::string& name) { return ledger.is_settled(name); });
  if (goes_on && (!ledger.last->attempt.is_extra() || ledger.last->attempt.is_of_shortcut())) {
    if (search.ending == Ending::too_long) return with_short_loops(ledger);
    if (auto attempt = look(ledger)) return attempt;
    if (search.ending == Ending::paused && is_open)
      return searching(ledger, search.attempt, "some property is still open");
    if (search.ending == Ending::too_large && is_first && is_open) return after_too_many_states(ledger);
  }
  if (!ledger.to_shorten.empty() && search.ending != Ending::limit && ledger.request.allows(Layer::nearest_states))
    return for_shortest_trace(ledger);
  if (!goes_on) return std::nullopt;
  if (auto attempt = search.fired.has(Layer::seq_cst_in_order) && search.ending != Ending::limit
                         ? with_reorderings(ledger)
                         : std::nullopt)
    return attempt;
  if (auto attempt = search.ending != Ending::limit ? next_beyond_bounds(ledger) : std::nullopt) return attempt;
  return for_cost(ledger);
}

}  // namespace lockcheck::checker
