#include <algorithm>
#include <lockcheck/checker/engine/replay/slicing.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

/// The thread that fails, and the owner of a stack frame that it is about to touch.
ThreadSet at_fault_in(const Execution& execution, const Trace& trace) {
  if (trace.charge.point != Point::failed_assertion) return 0;
  const Action& action = execution.pause(trace.fault.thread).action;
  const int owner = touches_value(action.kind) ? execution.shape().locations[action.location].stack_of : -1;
  return thread_bit(trace.fault.thread) | (owner < 0 ? 0 : thread_bit(owner));
}

}  // namespace

Schedule sliced(Subject& subject, Memory memory, const Execution::IsShared& is_shared, const Schedule& schedule,
                const Trace& trace) {
  Execution execution(subject, memory, is_shared);
  const auto departs = [&](const Turn& turn) { return execution.take(turn).has_value(); };
  if (!schedule.repeats.empty() || std::ranges::any_of(schedule.turns, departs)) return schedule;
  ThreadSet needed = at_fault_in(execution, trace);
  std::set<LocationId> used;
  Schedule slice;
  for (std::size_t step = schedule.turns.size(); step > 0; --step) {
    const Turn& turn = schedule.turns[step - 1];
    const Record& record = execution.records()[step - 1];
    const LocationId location = turn.kind == TurnKind::drain ? turn.location : record.action.location;
    const ThreadSet moved = thread_bit(turn.thread) | turn.woken;
    const bool changes_used = (record.written || turn.kind == TurnKind::drain) && used.contains(location);
    if ((moved & needed) == 0 && !changes_used && std::ranges::count(trace.cited.steps, step) == 0) continue;
    needed |= moved;
    used.insert(location);
    slice.turns.push_back(turn);
  }
  std::ranges::reverse(slice.turns);
  return slice;
}

}  // namespace lockcheck::checker
