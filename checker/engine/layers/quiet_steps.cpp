#include <algorithm>
#include <lockcheck/checker/engine/layers/quiet_steps.hpp>
#include <lockcheck/checker/support/graphs.hpp>

namespace lockcheck::checker {
namespace {

/// Returns the node's only edge if the node is quiet, or else null.
const Edge* quiet_edge_of(const Automaton& automaton, const Node& node, const Shape& shape) {
  const Action& action = node.action;
  const bool awaits_thread =
      action.kind == Kind::update && action.order == Order::acquire && shape.locations[action.location].thread_of >= 0;
  if (action.kind != Kind::local && !awaits_thread && (action.kind != Kind::load || action.order != Order::plain))
    return nullptr;
  const Edge* only = nullptr;
  int edges = 0;
  for_each_edge(node, [&](const Edge& edge) {
    if (edge.fate == Fate::deferred) return;
    only = &edge;
    ++edges;
  });
  const bool is_quiet = edges == 1 && only->target != kNoNode && only->events.empty() && node.later_joins == 0 &&
                        automaton[only->target].later_joins == 0 &&
                        automaton[only->target].standing.phase == node.standing.phase &&
                        automaton[only->target].waiting == node.waiting;
  return is_quiet ? only : nullptr;
}

}  // namespace

bool mark_quiet_steps(Automaton& automaton, const Shape& shape) {
  std::vector<Arc> arcs;
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    if (const Edge* const edge = quiet_edge_of(automaton, automaton[node], shape)) arcs.push_back({node, edge->target});
  }
  // A loop of quiet steps would let a thread keep its turn for ever.
  const std::vector<bool> loops = on_cycle(int(automaton.size()), arcs);
  for (const Arc& arc : arcs) automaton[arc.from].keeps_turn = !loops[arc.from];
  return std::ranges::any_of(automaton, &Node::keeps_turn);
}

}  // namespace lockcheck::checker
