#include <fmt/format.h>
#include <fmt/ranges.h>

#include <lockcheck/checker/engine/driver/beyond_bounds.hpp>
#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/driver/policy.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
namespace {

/// It names only the layers in which the attempt differs from the first.
std::string text_of(const Attempt& attempt, Layers usual) {
  const Setup& setup = attempt.setup;
  if (setup.cache_of) return fmt::format("search with the cache of thread {}", *setup.cache_of);
  constexpr std::array kAims{"search for",
                             "",
                             "prove",
                             "prove",
                             "search the runs of sc for",
                             "hunt past a bound for",
                             "look for cycles against",
                             "look for cycles against",
                             "seek a shortest trace for",
                             "find the values of sc"};
  std::string text = fmt::format("{} {}", kAims[std::size_t(attempt.aim)], fmt::join(attempt.properties, ", "));
  if (attempt.max_states != SIZE_MAX && !attempt.awaits_shortcut && attempt.limited_after == 0)
    text += fmt::format(", within {} states", attempt.max_states);
  for (const auto& [name, limit] : setup.bounds) text += fmt::format(", {}={}", name, limit);
  for (const std::string& name : names_of(setup.layers - usual)) text += ", with " + name;
  for (const std::string& name : names_of(usual - setup.layers)) text += ", without " + name;
  if (setup.head_start) text += fmt::format(", after {} rounds", setup.head_start->rounds);
  return text;
}

std::string text_of(const Evidence& evidence) {
  constexpr std::array kEndings{"did not finish",
                                "searched to the end",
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
  if (evidence.fired != Layers{}) text += fmt::format("; layers: {}", fmt::join(names_of(evidence.fired), ", "));
  if (evidence.fullest_share) text += fmt::format("; {:.1f}% on the fullest rank", 100 * *evidence.fullest_share);
  return text;
}

}  // namespace

void drive(Ledger& ledger, Runner& runner, const Listeners& listeners) {
  int number = 0;
  while (const std::optional<Attempt> attempt = next_attempt(ledger)) {
    const auto start = Budget::Clock::now();
    if (listeners.log)
      listeners.log(fmt::format("attempt {}: {}, because {}", ++number, text_of(*attempt, ledger.request.setup.layers),
                                attempt->reason));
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
  for (std::string& note : notes_beyond_bounds(ledger)) ledger.run.notes.push_back({std::move(note)});
}

void explore(Runner& runner, const Request& request, std::size_t max_states) {
  const auto until_settled = [&](Attempt attempt) {
    for (;;) {
      Evidence evidence = runner.run(attempt);
      if (evidence.ending == Ending::limit) throw LimitReached(evidence.why);
      if (evidence.ending != Ending::learnt && evidence.ending != Ending::racy) return evidence;
      if (evidence.ending == Ending::racy) attempt.setup.layers.set(Layer::race_free_plain, false);
    }
  };
  Attempt attempt(Aim::shortest_trace, request.setup);
  attempt.max_states = max_states;
  // Merely learning the code looks at no loop, and so need not be refused for having too many weak variables.
  if (max_states == 0) attempt.setup.layers.set(Layer::shared_fairness);
  if (request.memory == Memory::safe && max_states > 0)
    attempt.setup.ranges = until_settled(for_ranges(request)).ranges;
  until_settled(attempt);
}

}  // namespace lockcheck::checker
