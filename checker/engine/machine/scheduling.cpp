#include <algorithm>
#include <lockcheck/checker/engine/machine/scheduling.hpp>

namespace lockcheck::checker {
namespace {

struct Contender {
  bool runnable = false;  ///< wants a processor
  int awaits = -1;        ///< the owner of the mutex that blocks it
  int priority = 0;
};

Contender contender(const Machine& machine, const Word* state, int thread, const Node& node) {
  const System& system = machine.system();
  const Action& action = node.action;
  Contender result{.priority = system.shape->cast.role(thread).priority};
  result.runnable = !at_rest(node.standing.phase) && action.kind != Kind::sleep;
  if (action.kind != Kind::update) return result;
  const Value word = machine.value(state, action.location);
  const auto row = node.row(machine.value_id(state, action.location));
  if (!row.empty() && row[0].alternative == 0) return result;
  result.runnable = false;
  const auto& owner = system.shape->locations[action.location].owner;
  if (owner) result.awaits = owner(std::uint32_t(word));
  return result;
}

/// Whether a thread that is not runnable can become so by itself, in a fair run.
bool may_time_out(const Node& node) {
  if (node.action.kind == Kind::sleep) return node.rows[0].back().alternative == kTimedOut;
  return node.action.kind == Kind::update && node.action.alternatives > 1;
}

}  // namespace

HeldOff held_off_in(const Machine& machine, const Word* state, const NodesByThread& nodes) {
  const Scheduler& scheduler = machine.system().shape->traits.scheduler;
  const int threads = machine.system().shape->threads();
  std::array<Contender, kMostThreads> all{};
  int processors = scheduler.processors;
  for (int thread = 0; thread < threads; ++thread) {
    all[thread] = contender(machine, state, thread, *nodes[thread]);
    if (nodes[thread]->standing.interrupts_off) --processors;
  }
  for (int link = 0; scheduler.inheritance && link < threads; ++link) {  // a chain of waiters is at most this long
    for (const Contender& waiter : all) {
      if (waiter.awaits < 0 || waiter.awaits >= threads) continue;
      all[waiter.awaits].priority = std::max(all[waiter.awaits].priority, waiter.priority);
    }
  }
  HeldOff held_off;
  for (int thread = 0; thread < threads; ++thread) {
    if (nodes[thread]->standing.interrupts_off) continue;
    int higher = 0;
    int higher_uninterruptible = 0;
    // A thread's arrival, and its waking, are not up to the scheduler.
    for (int other = 0; scheduler.priorities && all[thread].runnable && other < threads; ++other) {
      if (!all[other].runnable || all[other].priority <= all[thread].priority) continue;
      ++higher;
      if (nodes[other]->standing.interrupts_off) ++higher_uninterruptible;
    }
    if (higher - higher_uninterruptible < processors) continue;
    held_off.threads |= thread_bit(thread);
    const bool able = all[thread].runnable || may_time_out(*nodes[thread]);
    if (able && higher < scheduler.processors) held_off.but_able |= thread_bit(thread);
  }
  return held_off;
}

void add_crashed_nodes(System& system) {
  for (Automaton& automaton : system.threads) {
    automaton.emplace_back();
    automaton.back().standing.phase = Phase::crashed;
  }
}

}  // namespace lockcheck::checker
