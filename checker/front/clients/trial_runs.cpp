#include <fmt/format.h>

#include <lockcheck/checker/front/clients/trial_runs.hpp>
#include <lockcheck/checker/front/runtime/clock.hpp>

namespace lockcheck::checker {
namespace {

/// A few threads, one after another, each of which makes the same calls and then stays where it is.
struct Trial {
  int way;
  bool leaves = false;  ///< it goes on to the way's second call
  int threads = 2;
};

struct Seen {
  std::vector<long> results;  ///< of the calls whose answers are unknown
  std::set<Value> initial{};  ///< the values with which the words that were touched began
  int passed = 0;             ///< the threads that have made all their calls, and hold the lock
};

/// Returns where the thread stands after so many calls, or nothing if it does not get there.
std::optional<Pause> run_alone(Subject& subject, int thread, int calls, bool converts,
                               std::map<LocationId, Value>& memory) {
  constexpr int kMostSteps = 100'000;
  Pause pause = subject.start(thread);
  for (int steps = 0; calls > 0; ++steps) {
    const Action action = pause.action;
    if (action.kind == Kind::breakdown) refuse_unless_extended(subject, thread, pause);
    if (is_terminal(action.kind) || steps == kMostSteps) return std::nullopt;
    const Value value =
        touches_value(action.kind)
            ? memory.try_emplace(action.location, subject.shape().locations[action.location].initial).first->second
            : 0;
    const int alternative = action.kind == Kind::sleep                        ? kTimedOut
                            : pause.origin.verb == kReadsClock && thread == 0 ? int(kClockStands)
                            : pause.origin.verb == kGoesOn && converts        ? action.alternatives - 1
                                                                              : 0;
    auto outcome = subject.resume(thread, pause.local, value, alternative);
    if (!outcome) return std::nullopt;
    if (outcome->written) memory[action.location] = *outcome->written;
    calls -= outcome->events.meets(kEndsCall) ? 1 : 0;
    pause = std::move(outcome->next);
  }
  return pause;
}

Seen seen_in(const Trial& trial, const std::shared_ptr<Builds>& builds, const Settings& parameters) {
  // The client is left with no other choice. A conversion needs a way in before it.
  const std::vector<Way> all = builds->current->interface.ways;
  const std::uint64_t follows = all[trial.way].follows;
  for (int way = 0; way < int(all.size()); ++way)
    builds->current->interface.ways[way].threads = way == trial.way || way == std::countr_zero(follows) ? ~0U : 0;
  const auto subject = subject_of(builds, {trial.threads, {}, parameters, {}});
  Seen seen;
  do {
    subject->refresh();
    builds->current->unjudged_results.clear();
    std::map<LocationId, Value> memory;
    for (seen.passed = 0; seen.passed < trial.threads; ++seen.passed) {
      const auto end = run_alone(*subject, seen.passed, trial.leaves || follows != 0 ? 2 : 1, follows != 0, memory);
      if (!end || end->standing.holdings.all() == 0) break;
    }
    seen.initial.clear();
    for (const auto& word : memory) seen.initial.insert(subject->shape().locations[word.first].initial);
  } while (subject->is_stale());
  builds->current->interface.ways = all;
  seen.results = builds->current->unjudged_results;
  return seen;
}

/// Some tries return 0 for success and some for failure. What one returns on a free lock is taken as success.
void learn_success(const std::shared_ptr<Builds>& builds, int number, bool leaves, const Settings& parameters) {
  const std::vector<long> results = seen_in({number, leaves}, builds, parameters).results;
  Interface& interface = builds->current->interface;
  Way& way = interface.ways[number];
  ResultRule& answer = leaves ? way.leaving : way.entering;
  answer.success = ResultRule::nonzero;
  if (results.empty()) return;
  // std::unique_lock takes the result of a member of this name for a truth value, so 0 and 1 are just that.
  const bool is_member = !interface.is_zeroed;
  if (is_member && way.name == "try_lock" && answer.result == ResultRule::number && results == std::vector{0L, 1L})
    return;
  answer.success = results[0] > 0 && answer.result == ResultRule::number ? ResultRule::positive : ResultRule::equal;
  if (answer.is_token && results[0] >= 0 && results.back() < 0) answer.success = ResultRule::not_negative;
  answer.expected = results[0];
  if (answer.success == ResultRule::equal)
    interface.checked.text +=
        fmt::format("; {} returns {} for success", leaves ? way.leaving_name : way.name, answer.expected);
}

/// As many as can acquire in a row. But that would excuse a semaphore which lets in one too many, or everybody, so the
/// count that the code stores has the last word there.
int permits_by(const Seen& seen) {
  if (seen.passed < 2 || seen.initial.contains(Value(seen.passed))) return seen.passed;
  const Value greatest = seen.initial.empty() ? 0 : *seen.initial.rbegin();
  if (seen.passed == kMaxThreads && greatest < kMaxThreads) return std::max(int(greatest), 1);
  return seen.passed - (seen.initial.contains(Value(seen.passed) - 1) ? 1 : 0);
}

bool counts_permits(const Interface& interface) {
  return interface.is_semaphore && (interface.permits_parameter.empty() || !interface.optional_parameters.empty());
}

}  // namespace

bool needs_trial_runs(const Interface& interface) {
  return counts_permits(interface) || std::ranges::any_of(interface.ways, [](const Way& way) {
           return way.entering.success == ResultRule::unknown || way.leaving.success == ResultRule::unknown ||
                  way.may_need_one_writer;
         });
}

void try_alone(const std::shared_ptr<Builds>& builds, const Settings& parameters) {
  const auto interface = [&]() -> Interface& { return builds->current->interface; };  // a run may make a new build
  for (int way = 0; way < int(interface().ways.size()); ++way) {
    if (interface().ways[way].entering.success == ResultRule::unknown) learn_success(builds, way, false, parameters);
    if (interface().ways[way].leaving.success == ResultRule::unknown) learn_success(builds, way, true, parameters);
    if (std::exchange(interface().ways[way].may_need_one_writer, false) &&
        seen_in({way}, builds, parameters).passed > 1) {
      interface().ways[way].threads = 1;
      interface().checked.text += "; only thread 0 writes";
      interface().unchecked.push_back(
          fmt::format("two writers at once, since {}() keeps none out", interface().ways[way].name));
    }
  }
  if (!counts_permits(interface())) return;
  Settings uncounted = parameters;
  for (const std::string& name : interface().optional_parameters) uncounted.erase(name);
  const int permits = permits_by(seen_in({.way = 0, .threads = kMaxThreads}, builds, uncounted));
  interface().permits = permits;
}

}  // namespace lockcheck::checker
