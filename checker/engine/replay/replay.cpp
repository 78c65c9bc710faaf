#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/creep.hpp>
#include <lockcheck/checker/engine/replay/judge.hpp>
#include <lockcheck/checker/engine/replay/one_clock.hpp>
#include <lockcheck/checker/engine/replay/replay.hpp>
#include <lockcheck/checker/engine/replay/rounds.hpp>
#include <lockcheck/checker/support/spelling.hpp>
#include <unordered_set>

namespace lockcheck::checker {
namespace {

/// A loop whose locals never repeat, because of a counter, is run for this many steps. From there on it is leapt along.
constexpr std::size_t kLongestLoopRun = 20'000;
constexpr std::size_t kLongestLeaptRound = 200;
/// A prime, so that the samples do not keep step with an inner loop.
constexpr std::size_t kStepsPerSample = 997;
constexpr std::uint64_t kRoundsBeforeWrap = 500'000'000;

constexpr const char* kLeaps = "Only those were run in which a counter passes zero, a power of two or a round number.";

std::string full_text(const TraceStep& step) { return step.order.empty() ? step.text : step.text + ", " + step.order; }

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
      if (index == loop_from) round_starts_.insert(execution_.digest());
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
    if (!fits_one_clock(execution_)) return {{}, std::string(kClocksDisagree)};
    list_variables();
    for (const Repeat& leapt : schedule.repeats) {
      if (is_leapt(leapt))
        trace_.details.push_back(
            fmt::format("The rounds from step {} on are too many to run. {}", leapt.from + 1, kLeaps));
    }
    if (auto departure = schedule.loop_from ? repeat_loop(schedule) : Departure{}) return {{}, *departure};
    return {std::move(trace_)};
  }

 private:
  [[nodiscard]] int threads() const { return execution_.shape().threads(); }

  Departure take(std::size_t index, Turn turn, const TraceStep* expected) {
    if (saved_ != nullptr) {
      const auto& locations = execution_.shape().locations;
      turn.location = LocationId(std::ranges::find(locations, expected->location, &Location::name) - locations.begin());
    }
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

  /// What the further rounds change in memory is booked to the last step of the first.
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
    if (now.action.kind == Kind::sleep) {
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

  /// Minimising hid the locals that do not matter, so the code itself may need several rounds to repeat.
  Departure repeat_loop(const Schedule& schedule) {
    Rounds rounds(execution_, schedule.turns.size() - *schedule.loop_from, schedule.repeats);
    std::vector<Moment> samples;
    while (rounds.steps_taken() < kLongestLoopRun || rounds.done() <= 2) {
      if (!round_starts_.insert(execution_.digest()).second) return {};
      if (rounds.steps_taken() >= samples.size() * kStepsPerSample) samples.push_back(execution_.moment());
      if (auto departure = rounds.run_to(rounds.done() + 1)) return departure;
    }
    const std::uint64_t run = rounds.done();
    // Where a round is long, a few thousand more would take minutes.
    const bool is_short = rounds.steps_taken() / run < kLongestLeaptRound;
    Moment late = execution_.moment();
    const auto observe = [&](Rounds::Sight /*sight*/) {
      if (rounds.done() < kRoundsBeforeWrap) late = execution_.moment();
    };
    if (auto departure = is_short ? rounds.leap_to(UINT64_MAX, Rounds::Leapt::locals_too, observe) : Departure{})
      return departure;
    // Readings of the clock creep by nature, and the loop has seen years pass.
    const auto loop = std::span(execution_.records()).subspan(*schedule.loop_from);
    const bool reads_clock = std::ranges::any_of(loop, [&](const Record& record) {
      return record.reads_own_clock ||
             (touches_value(record.action.kind) && execution_.shape().locations[record.action.location].is_clock);
    });
    if (!reads_clock && has_creeping_local(samples, late, rounds.counters()))
      return "a local keeps moving one way, so the loop may end";
    trace_.details.push_back(fmt::format(
        "Some values differ from round to round, but the steps were the same in the first {}.", with_commas(run)));
    if (rounds.done() > run + 2) trace_.details.push_back(fmt::format("So they were in later ones. {}", kLeaps));
    return {};
  }

  Execution execution_;
  const Execution::IsShared& is_shared_;
  const Trace* saved_;
  Trace trace_;
  std::unordered_set<std::string> round_starts_;
  std::vector<int> running_;  ///< on the processors, least recent first
  std::array<bool, kMaxThreads> wanted_processor_{};
};

/// Release 0.1.0 let the compiler drop a plain load whose value it knew. Each that a thread now makes before its next
/// step of the schedule is put in at once.
Trace with_dropped_loads(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Trace& saved) {
  constexpr int kMostInARow = 16;
  Execution execution(subject, memory, is_shared);
  const auto& locations = subject.shape().locations;
  Trace filled = saved;
  filled.steps.clear();
  for (auto step = saved.steps.begin(); step != saved.steps.end(); ++step) {
    if (std::size_t(step - saved.steps.begin()) == saved.loop_from) filled.loop_from = filled.steps.size();
    Turn turn = step->turn;
    turn.location = LocationId(std::ranges::find(locations, step->location, &Location::name) - locations.begin());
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

Replayed replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Charge& charge) {
  return Replay(subject, memory, is_shared, nullptr).run(schedule, charge);
}

Replayed replay_saved(Subject& subject, Memory memory, const Execution::IsShared& is_shared_today, const Trace& saved) {
  const Execution::IsShared is_shared = [&](LocationId location) {
    const std::string& name = subject.shape().locations[location].name;
    if (std::ranges::count(saved.unshared, name) > 0) return false;
    return is_shared_today(location) || std::ranges::count(saved.steps, name, &TraceStep::location) > 0;
  };
  const bool may_lack_loads = subject.shape().has_first_wording && subject.shape().checked && saved.repeats.empty();
  const Trace whole = may_lack_loads ? with_dropped_loads(subject, memory, is_shared, saved) : saved;
  Schedule schedule{{}, whole.loop_from, whole.repeats};
  for (const TraceStep& step : whole.steps) schedule.turns.push_back(step.turn);
  return Replay(subject, memory, is_shared, &whole).run(schedule, whole.charge);
}

}  // namespace lockcheck::checker
