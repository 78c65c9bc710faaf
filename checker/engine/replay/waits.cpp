#include <fmt/format.h>

#include <lockcheck/checker/engine/replay/waits.hpp>
#include <lockcheck/checker/engine/replay/wording.hpp>
#include <lockcheck/checker/support/graphs.hpp>

namespace lockcheck::checker {
namespace {

/// A mutex knows its owner. For a semaphore, the holders are those who have taken more than they gave. One that
/// starts at zero is a signal, and nobody holds it.
std::vector<int> holders_of(Execution& execution, LocationId location) {
  if (const auto owner_of = execution.shape().locations[location].owner) {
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

/// The last wake of the place where the thread now sleeps, if that found nobody waiting.
std::optional<std::string> lost_wake_up(const Execution& execution, int sleeper) {
  const auto& records = execution.records();
  for (std::size_t step = records.size(); step > 0; --step) {
    const Record& record = records[step - 1];
    if (record.action.kind != Kind::wake || record.action.location != execution.pause(sleeper).action.location)
      continue;
    if (!record.action.wakes(execution.pause(sleeper).action)) {
      return fmt::format("Lost wake-up: the wake of step {} cannot reach {}, {}.", step, execution.name(sleeper),
                         mismatch(record.action.key, execution.pause(sleeper).action.key));
    }
    if (record.step.turn.woken != 0) return std::nullopt;
    return fmt::format(
        "Lost wake-up: at step {}, {} signalled {} and found nobody waiting; {} fell asleep on it later.", step,
        execution.name(record.step.turn.thread), record.step.location, execution.name(sleeper));
  }
  return std::nullopt;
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

std::vector<std::string> explain_waits(Execution& execution, const std::vector<int>& stuck) {
  std::vector<std::string> sentences;
  std::vector<std::string> lost;
  std::vector<Arc> waits_for;
  for (const int thread : stuck) {
    const Action& action = execution.pause(thread).action;
    const std::string who = capitalised(execution.name(thread));
    if (!execution.is_blocked(thread)) continue;
    const std::string& awaited = execution.shape().locations[action.location].name;
    if (action.kind == Kind::sleep) {
      sentences.push_back(fmt::format("{} sleeps on {}.", who, awaited));
      if (auto sentence = lost_wake_up(execution, thread)) lost.push_back(std::move(*sentence));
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
  return sentences;
}

}  // namespace lockcheck::checker
