#include <algorithm>
#include <lockcheck/checker/report/folding.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

constexpr std::size_t kLongestUnfolded = 40;
constexpr std::size_t kKeptAtAnEnd = 12;
constexpr std::size_t kKeptOfThread = 8;
constexpr std::size_t kShortestFold = 4;

using Steps = std::set<std::size_t>;  ///< indices

void add_cited(const Citations& cited, Steps& steps) {
  for (const std::size_t step : cited.steps) {
    if (step > 0) steps.insert(step - 1);
  }
}

Steps spoken_of(const Trace& trace) {
  Steps steps{trace.steps.size() - 1, trace.loop_from.value_or(trace.steps.size() - 1)};
  add_cited(trace.cited, steps);
  for (std::size_t index = 0; index < trace.steps.size(); ++index) {
    const TraceStep& step = trace.steps[index];
    if (step.is_incidental && step.turn.kind == TurnKind::drain) continue;  // every drain has a note
    if (!step.notes.empty()) steps.insert(index);
    add_cited(step.cited, steps);
  }
  for (const Repeat& repeat : trace.repeats) steps.insert({repeat.from, repeat.from + repeat.length - 1});
  return steps;
}

Steps near_the_fault(const Trace& trace, const std::vector<std::size_t>& visible) {
  Steps steps(visible.end() - kKeptAtAnEnd, visible.end());
  std::vector<std::size_t> taken(trace.threads.size());
  for (auto index = visible.rbegin(); index != visible.rend(); ++index) {
    const TraceStep& step = trace.steps[*index];
    if (taken[step.turn.thread]++ < kKeptOfThread) steps.insert(*index);
    if (step.events.has(Event::began)) taken[step.turn.thread] = kKeptOfThread;  // its earlier calls are over
  }
  const auto keep_from = [&](std::size_t first, std::size_t count) {
    for (std::size_t index = first; index < first + std::min(count, kKeptAtAnEnd); ++index) steps.insert(index);
  };
  if (trace.loop_from) keep_from(*trace.loop_from, trace.steps.size() - *trace.loop_from);
  for (const Repeat& repeat : trace.repeats) keep_from(repeat.from, repeat.length);
  for (const std::size_t index : Steps(steps)) {
    if (trace.steps[index].read_from != 0) steps.insert(trace.steps[index].read_from - 1);
  }
  return steps;
}

}  // namespace

std::vector<Visibility> visibility_of(const Trace& trace) {
  std::vector<Visibility> visibility(trace.steps.size(), Visibility::shown);
  const Steps spoken = spoken_of(trace);
  std::vector<std::size_t> visible;
  for (std::size_t index = 0; index < trace.steps.size(); ++index) {
    const bool is_left_out = trace.steps[index].is_incidental && !spoken.contains(index);
    is_left_out ? void(visibility[index] = Visibility::incidental) : visible.push_back(index);
  }
  if (visible.size() <= kLongestUnfolded) return visibility;
  const Steps near = near_the_fault(trace, visible);
  const auto is_needed = [&](std::size_t index) { return spoken.contains(index) || near.contains(index); };
  for (auto first = visible.begin(); first != visible.end();) {
    const auto end = std::find_if(first, visible.end(), is_needed);
    if (std::size_t(end - first) >= kShortestFold)
      std::fill(&visibility[*first], &visibility[*(end - 1)] + 1, Visibility::folded);
    first = std::find_if_not(end, visible.end(), is_needed);
  }
  return visibility;
}

void fold_lead_in(const Trace& trace, std::vector<Visibility>& visibility) {
  std::size_t end = trace.loop_from.value_or(0);
  while (end > 0 && std::none_of(&trace.steps[end], trace.steps.data() + trace.steps.size(),
                                 [&](const TraceStep& step) { return step.turn.thread == trace.charge.watched; }))
    --end;
  const Steps spoken = spoken_of(trace);
  end = std::min(end, *spoken.begin());
  if (end >= kShortestFold) std::fill_n(visibility.begin(), end, Visibility::folded);
}

}  // namespace lockcheck::checker
