#include <fmt/format.h>

#include <lockcheck/checker/engine/driver/beyond_bounds.hpp>
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/driver/policy.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
namespace {

std::string text_of(const Attempt& attempt) {
  const Setup& setup = attempt.setup;
  if (setup.cache_of) return fmt::format("search with the cache of thread {}", *setup.cache_of);
  constexpr std::array kGoals{"look for cycles against", "seek a shortest trace for", "look for shifted cycles against",
                              "search round a wrap for", "search the runs of sc for", "find the values of sc"};
  const char* const goal = attempt.is_proof()      ? "prove"
                           : attempt.is_covering() ? "search for"
                                                   : kGoals[std::get<Narrow>(attempt.scope).goal];
  std::string text = fmt::format("{} {}", goal, fmt::join(attempt.properties, ", "));
  if (attempt.max_states != SIZE_MAX && attempt.max_states != threshold::kBeforeShortcut && attempt.limited_after == 0)
    text += fmt::format(", within {} states", attempt.max_states);
  for (const auto& [name, limit] : setup.bounds) text += fmt::format(", {}={}", name, limit);
  if (setup.seq_cst_in_order) text += ", seq_cst in order";
  constexpr std::array kSummaries{"", ", old stores in a rough summary", ", old stores in a summary",
                                  ", old stores in a fine summary"};
  text += kSummaries[std::size_t(setup.summary)];
  if (setup.counts_in_full) text += ", with the counters in full";
  if (setup.head_start) text += fmt::format(", after {} rounds", setup.head_start->rounds);
  if (setup.plain_is_racy) text += ", with old stores of plain variables";
  if (!setup.folds_weak_memory) text += ", with no symmetry";
  if (!setup.extrapolates) text += ", with nothing extrapolated";
  return setup.folds_spins ? text : text + ", with no spin folded";
}

std::string text_of(const Evidence& evidence) {
  constexpr std::array kEndings{"searched to the end",
                                "paused",
                                "reached its size",
                                "met a loop with a large count",
                                "learnt ",
                                "found a race on a variable",
                                "the code departed ",
                                "met a run that it cannot vouch for",
                                "stopped: "};
  std::string text = kEndings[std::size_t(evidence.ending)] + evidence.why;
  for (const PropertyFinding& finding : evidence.findings) {
    if (std::holds_alternative<Refuted>(finding.result)) text += "; refuted " + finding.property;
    if (const Unreplayed* const unreplayed = unreplayed_in(finding))
      text += fmt::format("; could not replay a schedule for {} ({})", finding.property, unreplayed->departure);
  }
  for (const NamedBound& bound : evidence.cuts) text += "; cut by " + bound.name;
  if (evidence.fullest_share) text += fmt::format("; {:.1f}% on the fullest rank", 100 * *evidence.fullest_share);
  return text;
}

}  // namespace

void drive(Ledger& ledger, Runner& runner, const Listeners& listeners) {
  int number = 0;
  while (const std::optional<Attempt> attempt = next_attempt(ledger)) {
    const auto start = Budget::Clock::now();
    if (listeners.log)
      listeners.log(fmt::format("attempt {}: {}, because {}", ++number, text_of(*attempt), attempt->reason));
    Evidence evidence = runner.run(*attempt);
    const std::chrono::duration<double> took = Budget::Clock::now() - start;
    if (listeners.log)
      listeners.log(
          fmt::format("attempt {}: {} states, {:.3f} s; {}", number, evidence.states, took.count(), text_of(evidence)));
    const bool has_searched = evidence.states > 0 && evidence.ending != Ending::limit;
    const bool is_long = evidence.states >= threshold::kFirstPause;
    for (const std::string& property : merge(ledger, *attempt, std::move(evidence))) {
      if (is_long && listeners.violated) listeners.violated(property);
    }
    if (has_searched && listeners.after_search && listeners.after_search(runner)) return;
  }
  for (std::string& note : notes_beyond_bounds(ledger)) ledger.run.notes.push_back(std::move(note));
}

void explore(Runner& runner, const Request& request, std::size_t max_states) {
  const auto until_settled = [&](Attempt attempt) {
    for (;;) {
      Evidence evidence = runner.run(attempt);
      if (evidence.ending == Ending::limit) throw LimitReached(evidence.why);
      if (evidence.ending != Ending::learnt && evidence.ending != Ending::racy) return evidence;
      attempt.setup.plain_is_racy = attempt.setup.plain_is_racy || evidence.ending == Ending::racy;
    }
  };
  Attempt attempt{Narrow{Narrow::shortest_trace}, request.setup, {}, max_states};
  if (request.memory == Memory::safe && max_states > 0)
    attempt.setup.ranges = until_settled(for_ranges(request)).ranges;
  until_settled(attempt);
}

}  // namespace lockcheck::checker
