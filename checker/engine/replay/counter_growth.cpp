#include <lockcheck/checker/engine/replay/acceleration.hpp>
#include <lockcheck/checker/engine/replay/counter_growth.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
namespace {

/// A head start within this many rounds of the initial state, or of another start, is needless: a search gets there.
constexpr std::uint64_t kNear = 3;

struct Round {
  std::vector<Turn> first;  ///< the turns before the rounds become alike; usually none
  std::vector<Turn> turns;
  Shift shift;
};

/// Runs the thread from the remainder back to it, draining each store at once. Returns no turns if it cannot do so
/// alone.
std::vector<Turn> passage(Execution& execution, int thread, int way) {
  std::vector<Turn> turns;
  Turn turn{.thread = std::uint8_t(thread), .alternative = std::uint8_t(way)};
  do {
    turn.location = execution.pause(thread).action.location;
    if (turns.size() > threshold::kLongestPassage || execution.take(turns.emplace_back(turn))) return {};
    turn.alternative = execution.pause(thread).origin.verb == kReadsClock ? kClockStands : 0;
    for (const Store& store : std::vector(execution.stores().buffer_of(thread))) {
      if (execution.take(
              turns.emplace_back(Turn{.kind = TurnKind::drain, .thread = turn.thread, .location = store.location})))
        return {};
    }
  } while (!at_rest(execution.pause(thread).standing.phase));
  return turns;
}

std::optional<Round> round_of(Execution execution, int thread, int way) {
  std::vector<std::vector<Turn>> passages;
  std::vector<Moment> moments{execution.moment()};
  const auto joined = [&](std::size_t from, std::size_t count) {
    std::vector<Turn> turns;
    for (const auto& one : std::span(passages).subspan(from, count)) turns.insert(turns.end(), one.begin(), one.end());
    return turns;
  };
  while (passages.size() < 1 + 3 * threshold::kMostPassages) {
    if (passages.emplace_back(passage(execution, thread, way)).empty()) return std::nullopt;
    moments.push_back(execution.moment());
  }
  for (Moment& moment : moments) {  // locations are declared as they are met
    while (moment.memory.size() < moments.back().memory.size())
      moment.memory.push_back(execution.shape().locations[moment.memory.size()].initial);
  }
  for (std::size_t count = 1; count <= threshold::kMostPassages; ++count) {
    for (const std::size_t first : {0, 1}) {
      const auto after = [&](std::size_t rounds) -> const Moment& { return moments[first + rounds * count]; };
      const std::vector<Counter> counters = counters_in({after(0), after(1), after(2)}, execution.shape());
      Round round{joined(0, first), joined(first, count), {}};
      const bool repeats = round.turns == joined(first + count, count) &&
                           are_all_that_changes(counters, after(0), after(1)) &&
                           are_all_that_changes(counters, after(2), after(3));
      if (!repeats) continue;
      for (const Counter& counter : counters) {
        if (counter.thread == Counter::kInMemory) round.shift[LocationId(counter.at)] = counter.step;
      }
      return round;
    }
  }
  return std::nullopt;
}

void add_starts(Execution execution, const Round& round, HeadStart start, Growth& growth) {
  const auto follows = [&](const std::vector<Turn>& turns) {
    return std::ranges::none_of(turns, [&](const Turn& turn) { return execution.take(turn).has_value(); });
  };
  if (!follows(round.first) || !follows(round.turns)) return;
  const Moment first = execution.moment();
  Rounds rounds(execution, round.turns.size(), Rounds::kForEver);
  const auto keep = [&] {
    const bool is_near = !growth.starts.empty() && start.rounds - growth.starts.back().rounds < kNear;
    if (start.rounds > 2 * kNear && !is_near) growth.starts.push_back(start);
  };
  const auto observe = [&](Rounds::Sight sight) {
    const Moment now = execution.moment();
    if (sight == Rounds::Sight::round) {
      if (now.memory == first.memory && !growth.period) growth.period = rounds.done() - 1;
      return;
    }
    start.rounds = rounds.done();
    start.values.clear();
    for (std::size_t id = 0; id < now.memory.size(); ++id) {
      const Location& location = execution.shape().locations[id];
      if (now.memory[id] != location.initial) start.values[location.name] = now.memory[id];
    }
    if (sight == Rounds::Sight::before_wrap) keep();
  };
  // The last landmark is worth a search however the leap ends. The code's constants are not used as landmarks: one
  // round that differs would hide the period, and so lose the proof.
  std::ignore = rounds.leap_in_memory({}, observe);
  keep();
}

}  // namespace

Growth growth_of(Subject& subject, Memory memory, const Execution::IsShared& is_shared) {
  Growth growth;
  const Execution fresh(subject, memory, is_shared);
  const auto& role_of = subject.shape().cast.role_of;
  for (int thread = 0; thread < subject.shape().threads(); ++thread) {
    if (thread > 0 && role_of[thread] == role_of[thread - 1]) continue;
    for (int way = 0; way < fresh.pause(thread).action.alternatives; ++way) {
      const std::optional<Round> round = round_of(fresh, thread, way);
      if (!round || round->shift.empty() || std::ranges::count(growth.shifts, round->shift) > 0) continue;
      growth.shifts.push_back(round->shift);
      add_starts(fresh, *round, {thread, way}, growth);
    }
  }
  if (growth.shifts.size() > 1) growth.period.reset();  // together they go through far more values
  return growth;
}

Schedule after_head_start(const HeadStart& start, const Schedule& schedule, Subject& subject, Memory memory,
                          const Execution::IsShared& is_shared) {
  const std::optional<Round> round = round_of({subject, memory, is_shared}, start.thread, start.way);
  if (!round) return {};
  Schedule whole{round->first, {}, {{round->first.size(), round->turns.size(), start.rounds}}};
  whole.turns.insert(whole.turns.end(), round->turns.begin(), round->turns.end());
  const std::size_t offset = whole.turns.size();
  whole.turns.insert(whole.turns.end(), schedule.turns.begin(), schedule.turns.end());
  if (schedule.loop_from) whole.loop_from = offset + *schedule.loop_from;
  for (const Repeat& repeat : schedule.repeats)
    whole.repeats.push_back({offset + repeat.from, repeat.length, repeat.times});
  return whole;
}

}  // namespace lockcheck::checker
