#include <fmt/format.h>

#include <lockcheck/checker/decide/caveats.hpp>
#include <lockcheck/checker/decide/cost.hpp>
#include <lockcheck/checker/decide/survey.hpp>
#include <lockcheck/checker/reduce/swap.hpp>

namespace lockcheck::checker {
namespace {

/// From the remainder back to it. The step that leaves it may already make a reference, so it is in the graph.
constexpr Watch kPassage{.stall = {{Phase::remainder, Phase::lock, Phase::critical, Phase::unlock}},
                         .ends = {Event::released, Event::gave_up},
                         .with_spurious = true,
                         .counted_of_watched = {Event::remote},
                         .seeks_stall = false};

/// A thread is in lock, and whoever is inside stays there.
constexpr Watch kWaitingBehindHolder{.stall = {{Phase::lock}, {Event::entered, Event::left}},
                                     .counted_of_watched = {Event::remote},
                                     .seeks_stall = false,
                                     .while_held = true};

/// Keeps, in `cost`, the worse of what it holds and what this thread pays.
void measure_thread(const Exploration& exploration, int thread, Cost& cost, const Budget& budget, Workers& workers) {
  const Search& search = exploration.search();
  std::array surveys{Survey{kPassage, thread}, Survey{kWaitingBehindHolder, thread}};
  workers.share(surveys.size(), [&](std::size_t index) { conduct(surveys[index], search, budget); });
  const auto trace_of = [&](const Survey& survey, const Survey::Side& side) {
    return exploration.trace_of(longest_witness(survey, side, search, budget).schedule, {Point::cost, thread});
  };
  for (const Survey::Side& side : surveys[0].sides) {
    if (!cost.worst_case || side.longest <= std::uint32_t(*cost.worst_case)) continue;
    cost.worst_case = side.longest == kUnbounded ? std::nullopt : std::optional(int(side.longest));
    cost.trace = trace_of(surveys[0], side);
  }
  for (const Survey::Side& side : surveys[1].sides) {
    if (cost.traffic_while_waiting || side.longest != kUnbounded) continue;
    cost.traffic_while_waiting = true;
    cost.traffic_trace = trace_of(surveys[1], side);
  }
}

}  // namespace

void measure_cost(Subject& subject, const Plan& checked, Run& run, const Budget& budget, Workers& workers) {
  Cost cost{.verdict = Verdict::holds, .worst_case = 0};
  std::vector<bool> covered(subject.shape().threads());
  try {
    for (int thread = 0; thread < int(covered.size()); ++thread) {
      if (covered[thread]) continue;
      Exploration exploration(subject, {.merge_steps = checked.merge_steps, .cache_of = thread}, budget, workers);
      exploration.run([] {});
      if (!bounds_that_cut(exploration).empty()) cost.verdict = Verdict::holds_within_bounds;
      measure_thread(exploration, thread, cost, budget, workers);
      for (int other = thread + 1; checked.use_symmetry && other < int(covered.size()); ++other) {
        covered[other] = covered[other] || prove_swap(exploration.system(), thread, other).has_value();
      }
    }
  } catch (const LimitReached& limit) {
    cost = {};
    run.notes.push_back(fmt::format("The search for cost is incomplete: {}.", limit.what()));
  }
  run.cost = std::move(cost);
}

}  // namespace lockcheck::checker
