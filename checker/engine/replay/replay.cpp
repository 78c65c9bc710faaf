#include <fmt/format.h>

#include <lockcheck/checker/engine/axioms/axioms.hpp>
#include <lockcheck/checker/engine/replay/judge.hpp>
#include <lockcheck/checker/engine/replay/lasso.hpp>
#include <lockcheck/checker/engine/replay/one_clock.hpp>
#include <lockcheck/checker/engine/replay/replay.hpp>
#include <lockcheck/checker/support/spelling.hpp>

namespace lockcheck::checker {
namespace {

constexpr const char* kLeaps =
    "those in which a counter passes zero, a power of two, a round number, or a number in the code.";

std::string full_text(const TraceStep& step) { return step.order.empty() ? step.text : step.text + ", " + step.order; }

/// A saved step has only the name of its location. Of several with that name, a drain means the one that is buffered.
Turn turn_of(const TraceStep& saved, Execution& execution) {
  Turn turn = saved.turn;
  const std::vector<Location>& locations = execution.shape().locations;
  turn.location = LocationId(std::ranges::find(locations, saved.location, &Location::name) - locations.begin());
  if (turn.kind != TurnKind::drain || turn.thread >= execution.shape().threads()) return turn;
  const std::vector<Store>& buffer = execution.stores().buffer_of(turn.thread);
  const auto oldest = std::ranges::find_if(
      buffer, [&](const Store& store) { return locations[store.location].name == saved.location; });
  if (oldest != buffer.end()) turn.location = oldest->location;
  return turn;
}

class Replay {
 public:
  Replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Trace* saved)
      : execution_(subject, memory, is_shared), is_shared_(is_shared), saved_(saved) {}

  Replayed run(const Schedule& schedule, const Charge& charge) {
    trace_.charge = charge;
    trace_.loop_from = schedule.loop_from;
    trace_.repeats = schedule.repeats;
    for (int thread = 0; thread < threads(); ++thread) {
      trace_.threads.push_back(execution_.name(thread));
      trace_.start.push_back(execution_.place(thread));
    }
    Excuses excused{std::vector<bool>(threads()), std::vector<bool>(threads())};
    auto repeat = schedule.repeats.begin();
    const std::size_t loop_from = schedule.loop_from.value_or(schedule.turns.size());
    for (std::size_t index = 0; index < schedule.turns.size(); ++index) {
      if (index >= loop_from) excuse(excused);
      if (auto departure = take(index, schedule.turns[index], saved_ != nullptr ? &saved_->steps[index] : nullptr))
        return {{}, *departure};
      trace_.steps.push_back(annotated(execution_.records().back()));
      if (repeat == schedule.repeats.end() || index + 1 != repeat->from + repeat->length) continue;
      if (auto departure = finish(*repeat++)) return {{}, *departure};
    }
    excuse(excused);
    if (auto departure = judge(execution_, excused, trace_))
      return {{}, fmt::format("after step {}, the last: {}", schedule.turns.size(), *departure)};
    if (!fits_one_clock(execution_))
      return {{}, "much time passes for one thread while none does for others", Replayed::clocks};
    list_variables();
    for (const Repeat& leapt : schedule.repeats) {
      if (is_leapt(leapt))
        trace_.details.push_back(fmt::format("The rounds from step {} on are too many to run. These were tried: {}",
                                             trace_.cited.add(leapt.from + 1), kLeaps));
    }
    const Iterations iterations =
        schedule.loop_from ? iterate_loop(execution_, schedule) : Iterations{.is_endless = true};
    if (iterations.departure) {
      return {{},
              *iterations.departure,
              Replayed::ends,
              fmt::format("ends in round {}, as {} changes", with_commas(iterations.run + 1), iterations.changing)};
    }
    if (auto broken = broken_axiom(execution_.events(), execution_.memory())) return {{}, *broken, Replayed::forbidden};
    if (!iterations.changing.empty()) describe(iterations);
    if (iterations.is_endless) return {std::move(trace_)};
    const std::string doubt = fmt::format("{} did not return to an earlier value in {} rounds", iterations.changing,
                                          with_commas(iterations.run));
    return {std::move(trace_), "in the loop: " + doubt, Replayed::unrepeated,
            "could not be shown to be endless: " + doubt};
  }

 private:
  [[nodiscard]] int threads() const { return execution_.shape().threads(); }

  Departure take(std::size_t index, Turn turn, const TraceStep* expected) {
    if (saved_ != nullptr) turn = turn_of(*expected, execution_);
    const auto planned = [&] {
      return expected == nullptr ? "" : fmt::format("the schedule has '{}', but ", full_text(*expected));
    };
    if (auto departure = execution_.take(turn))
      return fmt::format("at step {}: {}{}", index + 1, planned(), *departure);
    const TraceStep& step = execution_.records().back().step;
    const bool same_text = expected == nullptr || full_text(step) == full_text(*expected);
    if (same_text) return {};
    const std::string line = step.place.line == 0 ? "" : fmt::format(" ({}:{})", step.place.file, step.place.line);
    return fmt::format("at step {}: {}{} now does '{}'{}", index + 1, planned(), execution_.name(turn.thread),
                       full_text(step), line);
  }

  /// Runs the remaining rounds, and attributes their changes in memory to the last step of the first round.
  Departure finish(const Repeat& repeat) {
    const Moment before = execution_.moment();
    if (auto departure = finish_repeat(execution_, repeat)) return departure;
    const Moment after = execution_.moment();
    std::vector<Binding>& changes = trace_.steps.back().changes;
    for (LocationId id = 0; id < LocationId(before.memory.size()); ++id) {
      if (before.memory[id] == after.memory[id] || !is_shared_(id)) continue;
      const std::string& name = execution_.shape().locations[id].name;
      std::erase_if(changes, [&](const Binding& change) { return change.name == name; });
      changes.push_back({name, execution_.text(id, after.memory[id])});
    }
    return {};
  }

  void excuse(Excuses& excused) {
    for (int thread = 0; thread < threads(); ++thread) {
      if (at_rest(execution_.pause(thread).standing.phase) || execution_.is_blocked(thread))
        excused.is_excused[thread] = true;
      if (execution_.is_at_open_gate(thread)) excused.has_open_gate[thread] = true;
    }
  }

  /// Adds what the step means for its thread, and whom it took the processor from.
  TraceStep annotated(const Record& record) {
    TraceStep step = record.step;
    if (step.turn.kind != TurnKind::step) return step;
    const int thread = step.turn.thread;
    const Pause& now = execution_.pause(thread);
    step.falls_asleep = now.action.kind == Kind::sleep;
    if (step.falls_asleep) {
      step.notes.push_back("falls asleep on " + execution_.shape().locations[now.action.location].name);
    }
    const bool shows_doorway = trace_.charge.point == Point::queue_jump ||
                               (trace_.charge.point == Point::overtaking && thread == trace_.charge.watched);
    if (step.turn.ends_doorway && shows_doorway) step.notes.emplace_back("its doorway ends");
    const auto processors = std::size_t(execution_.shape().traits.scheduler.processors);
    if (processors == 0) return step;
    std::erase_if(running_, [&](int other) { return other == thread || !wanted_processor_[other]; });
    if (running_.size() >= processors) {
      const auto victim =
          std::ranges::find_if(running_, [&](int other) { return !execution_.pause(other).standing.interrupts_off; });
      if (victim != running_.end()) {
        step.notes.push_back("pre-empts " + execution_.name(*victim));
        running_.erase(victim);
      }
    }
    running_.push_back(thread);
    for (const int other : running_) {
      wanted_processor_[other] = !at_rest(execution_.pause(other).standing.phase) && !execution_.is_blocked(other);
    }
    return step;
  }

  void list_variables() {
    const auto& locations = execution_.shape().locations;
    for (LocationId id = 0; id < LocationId(locations.size()); ++id) {
      if (execution_.unshared().contains(id)) trace_.unshared.push_back(locations[id].name);
      if (locations[id].bytes == 0 || locations[id].is_hidden || !is_shared_(id)) continue;
      trace_.variables.push_back({locations[id].name, execution_.text(id, locations[id].initial)});
    }
  }

  void describe(const Iterations& iterations) {
    trace_.details.push_back(
        fmt::format("Some values differ from round to round ({}), but the steps were the same in the first {}.",
                    iterations.changing, with_commas(iterations.run)));
    if (iterations.is_leapt)
      trace_.details.push_back(fmt::format("They were also the same in the later rounds that were tried: {}", kLeaps));
  }

  Execution execution_;
  const Execution::IsShared& is_shared_;
  const Trace* saved_;
  Trace trace_;
  std::vector<int> running_;  ///< on the processors, least recent first
  std::array<bool, kMostThreads> wanted_processor_{};
};

/// Traces of release 0.1.0 lack the plain loads that the compiler could optimise away. This inserts each such load
/// right after the previous step of its thread.
Trace with_dropped_loads(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Trace& saved) {
  constexpr int kMostInARow = 16;
  Execution execution(subject, memory, is_shared);
  const auto& locations = subject.shape().locations;
  Trace filled = saved;
  filled.steps.clear();
  for (auto step = saved.steps.begin(); step != saved.steps.end(); ++step) {
    if (std::size_t(step - saved.steps.begin()) == saved.loop_from) filled.loop_from = filled.steps.size();
    const Turn turn = turn_of(*step, execution);
    if (execution.take(turn)) return saved;
    filled.steps.push_back(*step);
    const auto is_its_step = [&](const TraceStep& other) {
      return other.turn.thread == turn.thread && other.turn.kind == TurnKind::step;
    };
    auto next = std::find_if(step + 1, saved.steps.end(), is_its_step);
    if (next == saved.steps.end() && saved.loop_from && step - saved.steps.begin() >= std::ptrdiff_t(*saved.loop_from))
      next = std::find_if(saved.steps.begin() + std::ptrdiff_t(*saved.loop_from), saved.steps.end(), is_its_step);
    for (int added = 0; next != saved.steps.end() && added < kMostInARow; ++added) {
      const Action action = execution.pause(turn.thread).action;
      if (action.kind != Kind::load || action.order != Order::plain ||
          next->text.starts_with(locations[action.location].name + " -> "))
        break;
      if (execution.take({.thread = turn.thread})) return saved;
      filled.steps.push_back(execution.records().back().step);
    }
  }
  return filled;
}

}  // namespace

Replayed weighed(Replayed replayed, bool is_of_exact_search) {
  if (is_of_exact_search && replayed.flaw == Replayed::forbidden)
    throw std::logic_error("the search has found a run that breaks its memory model: " + replayed.departure);
  if (replayed.flaw != Replayed::unrepeated) return replayed;
  if (is_of_exact_search) return {std::move(replayed.trace)};
  replayed.trace.reset();
  return replayed;
}

Replayed replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Charge& charge) {
  return Replay(subject, memory, is_shared, nullptr).run(schedule, charge);
}

Replayed replay_saved(Subject& subject, Memory memory, const Execution::IsShared& is_shared_today, const Trace& saved) {
  const Execution::IsShared is_shared = [&](LocationId location) {
    const std::string& name = subject.shape().locations[location].name;
    const bool was_shared = std::ranges::count(saved.steps, name, &TraceStep::location) > 0;
    if (std::ranges::count(saved.unshared, name) == 0) return was_shared || is_shared_today(location);
    // Two locations may have one name. And under weak memory, accesses that are no steps would escape the axioms.
    return (was_shared || heeds_orders(memory)) && is_shared_today(location);
  };
  const bool may_lack_loads = subject.shape().has_first_wording && subject.shape().checked && saved.repeats.empty();
  const Trace whole = may_lack_loads ? with_dropped_loads(subject, memory, is_shared, saved) : saved;
  Schedule schedule{{}, whole.loop_from, whole.repeats};
  for (const TraceStep& step : whole.steps) schedule.turns.push_back(step.turn);
  return weighed(Replay(subject, memory, is_shared, &whole).run(schedule, whole.charge), false);
}

}  // namespace lockcheck::checker
