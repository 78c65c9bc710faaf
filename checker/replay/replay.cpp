#include <fmt/format.h>

#include <lockcheck/checker/replay/judge.hpp>
#include <lockcheck/checker/replay/replay.hpp>
#include <unordered_set>

namespace lockcheck::checker {
namespace {

/// A loop whose locals never repeat, because of a counter that changes nothing, is believed after this many steps.
constexpr std::size_t kLongestLoopRun = 20'000;

std::string full_text(const TraceStep& step) { return step.order.empty() ? step.text : step.text + ", " + step.order; }

class Replay {
 public:
  Replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Trace* saved)
      : execution_(subject, memory, is_shared), is_shared_(is_shared), saved_(saved) {}

  Trace run(const Schedule& schedule, const Charge& charge) {
    trace_.charge = charge;
    trace_.loop_from = schedule.loop_from;
    for (int thread = 0; thread < threads(); ++thread) {
      trace_.threads.push_back(execution_.name(thread));
      trace_.start.push_back(execution_.place(thread));
    }
    std::vector<bool> excused(threads());
    const std::size_t loop_from = schedule.loop_from.value_or(schedule.turns.size());
    for (std::size_t index = 0; index < schedule.turns.size(); ++index) {
      if (index == loop_from) round_starts_.insert(execution_.digest());
      if (index >= loop_from) excuse(excused);
      take(index, schedule.turns[index], saved_ != nullptr ? &saved_->steps[index] : nullptr);
      trace_.steps.push_back(annotated(execution_.records().back()));
    }
    excuse(excused);
    try {
      judge(execution_, excused, trace_);
    } catch (const Departure& departure) {
      throw Departure(fmt::format("after step {}, the last: {}", schedule.turns.size(), departure.what()));
    }
    list_variables();
    if (schedule.loop_from) repeat_loop(schedule);
    return std::move(trace_);
  }

 private:
  [[nodiscard]] int threads() const { return execution_.shape().threads(); }

  void take(std::size_t index, Turn turn, const TraceStep* expected) {
    if (saved_ != nullptr) {
      const auto& locations = execution_.shape().locations;
      turn.location = LocationId(std::ranges::find(locations, expected->location, &Location::name) - locations.begin());
    }
    const auto where = [&] {
      return fmt::format("at step {}{}", index + 1,
                         rounds_ == 0 ? "" : fmt::format(", on repeat {} of the loop", rounds_));
    };
    const auto planned = [&] {
      return expected == nullptr ? "" : fmt::format("the schedule has '{}', but ", full_text(*expected));
    };
    try {
      execution_.take(turn);
    } catch (const Departure& departure) {
      throw Departure(fmt::format("{}: {}{}", where(), planned(), departure.what()));
    }
    const TraceStep& step = execution_.records().back().step;
    const bool same_text = expected == nullptr || full_text(step) == full_text(*expected);
    if (rounds_ == 0 ? same_text : execution_.records().back().has_effect_of(execution_.records()[index])) return;
    const std::string line = step.place.line == 0 ? "" : fmt::format(" ({}:{})", step.place.file, step.place.line);
    throw Departure(fmt::format("{}: {}{} now does '{}'{}{}", where(), planned(), execution_.name(turn.thread),
                                full_text(step), same_text ? ", to another end" : "", line));
  }

  void excuse(std::vector<bool>& excused) {
    for (int thread = 0; thread < threads(); ++thread) {
      if (at_rest(execution_.pause(thread).standing.phase) || execution_.is_blocked(thread)) excused[thread] = true;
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
    if (step.turn.ends_doorway && trace_.charge.point == Point::overtaking && thread == trace_.charge.watched) {
      step.notes.emplace_back("its doorway ends");
    }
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
      if (locations[id].bytes == 0 || !is_shared_(id)) continue;
      trace_.variables.push_back({locations[id].name, execution_.text(id, locations[id].initial)});
    }
  }

  /// Minimising hid the locals that do not matter, so the code itself may need several rounds to repeat.
  void repeat_loop(const Schedule& schedule) {
    const std::size_t limit = execution_.records().size() + kLongestLoopRun;
    while (round_starts_.insert(execution_.digest()).second && execution_.records().size() < limit) {
      ++rounds_;
      for (std::size_t index = *schedule.loop_from; index < schedule.turns.size(); ++index) {
        take(index, schedule.turns[index], &trace_.steps[index]);
      }
    }
  }

  Execution execution_;
  const Execution::IsShared& is_shared_;
  const Trace* saved_;
  Trace trace_;
  std::unordered_set<std::string> round_starts_;
  int rounds_ = 0;
  std::vector<int> running_;  ///< on the processors, least recent first
  std::array<bool, kMaxThreads> wanted_processor_{};
};

}  // namespace

Trace replay(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
             const Charge& charge) {
  return Replay(subject, memory, is_shared, nullptr).run(schedule, charge);
}

Trace replay_saved(Subject& subject, Memory memory, const Trace& saved) {
  const Execution::IsShared is_shared = [&](LocationId location) {
    return std::ranges::find(saved.unshared, subject.shape().locations[location].name) == saved.unshared.end();
  };
  Schedule schedule{{}, saved.loop_from};
  for (const TraceStep& step : saved.steps) schedule.turns.push_back(step.turn);
  return Replay(subject, memory, is_shared, &saved).run(schedule, saved.charge);
}

}  // namespace lockcheck::checker
