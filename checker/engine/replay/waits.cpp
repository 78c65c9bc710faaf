#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/waits.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/support/graphs.hpp>

namespace lockcheck::checker {
namespace {

/// A mutex knows its owner. For a semaphore, the holders are those who have taken more than they gave. One that
/// starts at zero is a signal, and nobody holds it.
std::vector<int> holders_of(Execution& execution, LocationId location) {
  if (const auto& owner_of = execution.shape().locations[location].owner) {
    const int owner = owner_of(std::uint32_t(execution.stores().latest(location)));
    return owner >= 0 && owner < execution.shape().threads() ? std::vector{owner} : std::vector<int>{};
  }
  if (execution.shape().locations[location].initial == 0) return {};
  std::vector<int> balance(execution.shape().threads());
  for (const Record& record : execution.records()) {
    if (record.action.location != location || !record.changed || record.hold == detail::Hold::none) continue;
    balance[record.step.turn.thread] += record.hold == detail::Hold::takes ? 1 : -1;
  }
  std::vector<int> holders;
  for (int thread = 0; thread < int(balance.size()); ++thread) {
    // A FIFO semaphore counts the taking when a thread joins its queue, so one that still waits there has one less.
    const Pause& pause = execution.pause(thread);
    const bool queued =
        pause.action.location == location && pause.action.may_block && pause.origin.hold == detail::Hold::none;
    if (balance[thread] > (queued ? 1 : 0)) holders.push_back(thread);
  }
  return holders;
}

const char* mismatch(const WaitKey& wake, const WaitKey& sleep) {
  if ((wake.channel == Channel::atomic_wait) != (sleep.channel == Channel::atomic_wait)) {
    return "since atomic wait and notify work only with each other, not with futex calls";
  }
  if (wake.channel != sleep.channel) return "since only one of the two calls has FUTEX_PRIVATE_FLAG";
  return wake.offset != sleep.offset ? "which sleeps on another part of that word" : "since their bitsets do not meet";
}

/// Counted from 1; 0 if there is none.
template <class Test>
std::size_t last_step(const std::vector<Record>& records, Test test) {
  return std::size_t(records.rend() - std::find_if(records.rbegin(), records.rend(), test));
}

/// Returns the last step at which another thread changes a variable that the sleeper has read in its present call, if
/// the sleeper has not seen the change. The sleeper is presumably waiting for it.
std::size_t unseen_change(const Execution& execution, int sleeper) {
  const auto& records = execution.records();
  std::map<LocationId, int> read_from;
  for (const Record& record : records) {
    if (record.step.turn.thread != sleeper) continue;
    if (record.read && !execution.shape().locations[record.action.location].is_gate)
      read_from[record.action.location] = record.written ? int(&record - records.data()) + 1 : record.read->step;
    if (record.step.events.meets(kEndsCall)) read_from.clear();
  }
  return last_step(records, [&](const Record& record) {
    const auto seen = read_from.find(record.action.location);
    return record.changed && record.step.turn.thread != sleeper && seen != read_from.end() &&
           seen->second <= &record - records.data();
  });
}

/// Whether the wake came before the change and from a different call, so that it was not meant to announce the change.
bool is_of_earlier_call(const std::vector<Record>& records, std::size_t wake, std::size_t change) {
  const int waker = records[wake - 1].step.turn.thread;
  if (change <= wake) return false;
  return records[change - 1].step.turn.thread != waker ||
         std::any_of(&records[wake - 1], &records[change - 1], [&](const Record& record) {
           return record.step.turn.thread == waker && record.step.events.meets(kEndsCall);
         });
}

std::optional<std::string> lost_wake_up(const Execution& execution, int sleeper, Trace& trace) {
  const auto& records = execution.records();
  const Action& sleep = execution.pause(sleeper).action;
  const std::string who = execution.name(sleeper);
  const std::size_t change = unseen_change(execution, sleeper);
  const std::size_t step = last_step(records, [&](const Record& record) {
    return record.action.kind == Kind::wake && record.action.location == sleep.location;
  });
  const std::size_t fell_asleep =
      last_step(records, [&](const Record& record) { return record.step.turn.thread == sleeper; });
  const bool is_spent = step == 0 || is_of_earlier_call(records, step, change) ||
                        (records[step - 1].step.turn.woken != 0 && step < fell_asleep);
  if (is_spent && change == 0) return std::nullopt;
  if (is_spent) {
    const TraceStep& changing = records[change - 1].step;
    return fmt::format("Missing wake-up: {} changes {} at step {}, and nothing wakes {} to see it.",
                       execution.name(changing.turn.thread), changing.location, trace.cited.add(change), who);
  }
  const Record& wake = records[step - 1];
  trace.steps[step - 1].notes.push_back("this wake misses " + who);
  trace.cited.add(step);
  if (!wake.action.wakes(sleep)) {
    return fmt::format("Lost wake-up: the wake of step {} cannot reach {}, {}.", step, who,
                       mismatch(wake.action.key, sleep.key));
  }
  if (wake.step.turn.woken != 0)
    return fmt::format("Lost wake-up: the wake of step {} went to another thread, and {} slept on.", step, who);
  return fmt::format("Lost wake-up: at step {}, {} signalled {} and found nobody waiting; {} fell asleep on it later.",
                     step, execution.name(wake.step.turn.thread), wake.step.location, who);
}

std::string cycle_text(const Execution& execution, const std::vector<int>& cycle) {
  std::string text = "Wait-for cycle: ";
  for (const int thread : cycle) {
    const Location& awaited = execution.shape().locations[execution.pause(thread).action.location];
    text += fmt::format("{} -> {} -> ", execution.name(thread), awaited.thread_of >= 0 ? "join" : awaited.name);
  }
  return text + execution.name(cycle[0]) + ".";
}

}  // namespace

void explain_waits(Execution& execution, const std::vector<int>& stuck, Trace& trace) {
  std::vector<std::string>& sentences = trace.details;
  std::vector<std::string> lost;
  std::vector<Arc> waits_for;
  for (const int thread : stuck) {
    const Action& action = execution.pause(thread).action;
    const std::string who = capitalised(execution.name(thread));
    if (!execution.is_blocked(thread)) continue;
    const std::string& awaited = execution.shape().locations[action.location].name;
    if (action.kind == Kind::sleep) {
      sentences.push_back(fmt::format("{} sleeps on {}.", who, awaited));
      if (auto sentence = lost_wake_up(execution, thread, trace)) lost.push_back(std::move(*sentence));
      continue;
    }
    if (const int joined = execution.shape().locations[action.location].thread_of; joined >= 0) {
      sentences.push_back(fmt::format("{} waits for {} to end.", who, execution.name(joined)));
      waits_for.push_back({thread, joined});
      continue;
    }
    std::vector<std::string> names;
    const std::vector<int> holders = holders_of(execution, action.location);
    for (const int holder : holders) {
      const Phase phase = execution.pause(holder).standing.phase;
      const char* const fate = phase == Phase::crashed ? " (crashed)" : phase == Phase::finished ? " (finished)" : "";
      names.push_back(holder == thread ? "itself" : execution.name(holder) + fate);
      if (holder != thread || holders.size() == 1) waits_for.push_back({thread, holder});
    }
    const std::string why =
        names.empty() ? "which is " + execution.text(action.location, execution.stores().latest(action.location))
                      : "held by " + listed(names);
    sentences.push_back(fmt::format("{} waits for {}, {}.", who, awaited, why));
  }
  const std::vector<int> cycle = some_cycle(execution.shape().threads(), waits_for);
  if (!cycle.empty()) sentences.push_back(cycle_text(execution, cycle));
  sentences.insert(sentences.end(), lost.begin(), lost.end());
}

}  // namespace lockcheck::checker
