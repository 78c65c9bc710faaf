#include <fmt/format.h>

#include <lockcheck/checker/engine/driver/driver.hpp>
#include <lockcheck/checker/engine/driver/recheck.hpp>

namespace lockcheck::checker {
namespace {

Replayed replay_at_once(const SubjectFactory& factory, const Run& saved, const Trace& trace, const Options& limits) {
  Request request{saved.sizing, saved.memory};
  request.setup.bounds = saved.sizing.bounds;
  const Budget budget(deadline_of(limits), limits.max_memory, limits.interrupted, limits.progress);
  Workers workers(1);
  Runner runner(factory, request, budget, workers);
  Replayed replayed;
  do {  // ordinary code has to be explored before it is known which of its memory is shared
    explore(runner, request, 0);
    replayed = replay_saved(runner.subject(), saved.memory, runner.is_shared(), trace);
  } while (runner.subject().is_stale());
  return replayed;
}

Options options_of(const Run& saved, const Shape& shape, const std::string& property, Options options) {
  const Sizing& sizing = saved.sizing;
  options.threads = shape.starts_threads ? std::vector<int>{} : std::vector{sizing.threads.value()};
  options.memory = {saved.memory};
  options.properties = {property};
  options.bounds = sizing.bounds;
  options.roles = sizing.roles;
  options.parameters = sizing.parameters;
  options.spurious_wakeups = sizing.spurious_wakeups;
  options.fair_primitives = sizing.fair_primitives;
  options.eintr = sizing.eintr;
  options.join_all = sizing.join_all;
  options.uses = {std::string(name_of(sizing.use))};
  return options;
}

/// Removes the other properties from the run. If a role is given, the property takes that role's verdict.
void narrow(Run& run, const std::string& property, const std::string& role) {
  // A thread stops at a failed assertion, so nothing can be said to hold past one.
  const bool is_hollow = std::ranges::any_of(run.properties, [&](const PropertyResult& other) {
    return other.name != property && other.verdict == Verdict::violated;
  });
  std::erase_if(run.properties, [&](const PropertyResult& other) { return other.name != property; });
  PropertyResult& result = run.properties.at(0);
  if (const auto own = std::ranges::find(result.roles, role, &RoleResult::name); own != result.roles.end())
    result = {property, own->verdict, own->bypass, {}, {}, own->trace};
  result.notes.clear();
  if (!is_hollow || result.verdict == Verdict::violated) return;
  result = {.name = property, .notes = {{"an assertion now fails, and no run goes on past that"}}};
}

}  // namespace

Rechecked recheck(const SubjectFactory& factory, const Run& saved, const std::string& property, const std::string& role,
                  const Trace& trace, const Options& limits) {
  const auto start = Budget::Clock::now();
  Rechecked result{saved, ""};
  result.run.properties = {{property}};
  Replayed replayed;
  try {
    replayed = replay_at_once(factory, saved, trace, limits);
  } catch (const LimitReached& limit) {
    result.departure = fmt::format("the schedule was not followed to its end: {}", limit.what());
    result.run.properties[0].notes = {{result.departure}};
    return result;
  }
  const auto in_saved_wording = [&](Sizing sizing) {
    sizing.has_first_wording = saved.sizing.has_first_wording;
    return factory(sizing);
  };
  const auto try_again = [&](Runner& runner) {
    try {
      replayed = replay_saved(runner.subject(), saved.memory, runner.is_shared(), trace);
    } catch (const LimitReached&) {
      return false;  // the search will meet the limit too
    }
    if (runner.subject().is_stale()) replayed.trace.reset();
    return replayed.trace.has_value();
  };
  const std::string first_departure = replayed.departure;
  if (!replayed.trace) {
    const Shape shape = factory(saved.sizing)->shape();
    Options options = options_of(saved, shape, property, limits);
    if (options.timeout) *options.timeout -= Budget::Clock::now() - start;
    if (std::ranges::count(properties_for(shape, options, saved.memory), property) > 0) {
      result.run = check(in_saved_wording, options, {}, {}, try_again).at(0);
      result.run.sizing.has_first_wording = saved.sizing.has_first_wording;
      narrow(result.run, property, role);
      result.was_searched = true;
    }
  }
  if (replayed.trace) {
    result = {saved, ""};
    result.run.properties = {{.name = property, .verdict = Verdict::violated, .trace = std::move(replayed.trace)}};
    return result;
  }
  result.departure = (replayed.flaw == Replayed::forbidden ? "the schedule is no run of today's code: "
                                                           : "the code departs from the schedule ") +
                     (replayed.flaw == Replayed::forbidden ? replayed.departure : first_departure);
  PropertyResult& found = result.run.properties[0];
  const std::string answer = result.was_searched
                                 ? fmt::format("the verdict of a fresh search is: {}", name_of(found.verdict))
                                 : "today's code has no such property";
  found.notes.insert(found.notes.begin(), {Note{result.departure}, Note{answer}});
  return result;
}

}  // namespace lockcheck::checker
