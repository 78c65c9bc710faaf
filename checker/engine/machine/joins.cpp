#include <lockcheck/checker/engine/machine/joins.hpp>
#include <lockcheck/checker/engine/machine/usage.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
namespace {

/// The target that all known edges share, if none of them has an event. Otherwise kNoNode.
NodeId only_target_of(const Node& node) {
  NodeId target = kNoNode;
  bool is_uniform = node.action.alternatives == 1;
  for_each_edge(node, [&](const Edge& edge) {
    if (edge.fate == Fate::deferred) return;
    is_uniform = is_uniform && edge.target != kNoNode && edge.events.empty() && edge.spin == Spin::none &&
                 (target == kNoNode || target == edge.target);
    target = edge.target;
  });
  return is_uniform ? target : kNoNode;
}

/// The other thread that the node joins, as a set. Empty if it is no join, or a third thread uses that gate.
ThreadSet joined_by(const Node& node, int thread, const System& system, const std::vector<Usage>& usages) {
  const Action& action = node.action;
  if (action.kind != Kind::update || action.order != Order::acquire || only_target_of(node) == kNoNode) return 0;
  const int joined = system.shape->locations[action.location].thread_of;
  if (joined <= 0 || joined == thread) return 0;
  return usages[action.location].readers == (thread_bit(thread) | thread_bit(joined)) ? thread_bit(joined) : 0;
}

}  // namespace

bool mark_runs_of_joins(System& system) {
  const std::vector<Usage> usages = usage_of(system);
  bool has_any = false;
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    Automaton& automaton = system.threads[thread];
    for (Node& first : automaton) {
      ThreadSet joined = 0;
      for (const Node* node = &first;; node = &automaton[only_target_of(*node)]) {
        const ThreadSet next = joined_by(*node, thread, system, usages) & ~joined;
        if (next == 0 || node->standing != first.standing || node->waiting != first.waiting) break;
        joined |= next;
      }
      first.later_joins = std::popcount(joined) >= threshold::kFewestFusedJoins ? std::popcount(joined) - 1 : 0;
      has_any = has_any || first.later_joins > 0;
    }
  }
  return has_any;
}

std::vector<NodeId> run_of_joins(const Automaton& automaton, NodeId first) {
  std::vector<NodeId> run{first};
  for (int join = 0; join <= automaton[first].later_joins; ++join) run.push_back(only_target_of(automaton[run.back()]));
  return run;
}

}  // namespace lockcheck::checker
