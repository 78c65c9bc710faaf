#include <lockcheck/checker/engine/layers/merged_steps.hpp>

namespace lockcheck::checker {
namespace {

/// The node whose access this one can take over, or null.
const Node* mergeable_successor(const Automaton& automaton, const Node& node, int thread, const Shape& shape) {
  if (node.action.kind != Kind::local || node.action.alternatives != 1) return nullptr;
  const Edge& edge = node.rows[0][0];
  if (edge.fate != Fate::normal || edge.events.meets(kEndsCall)) return nullptr;
  const Node& next = automaton[edge.target];
  if ((node.standing.live_cells & ~next.standing.live_cells) != 0 ||
      !shape.never_dangles(next.action, thread, next.standing))
    return nullptr;
  const bool is_access = next.action.kind <= Kind::fence || next.action.kind == Kind::wake;
  return is_access && !next.action.may_block && next.waiting == node.waiting ? &next : nullptr;
}

}  // namespace

bool merge_local_steps(Automaton& automaton, int thread, const Shape& shape) {
  bool any = false;
  automaton = unfold(0, automaton.size(), [&](int id, const auto& id_of) {
    Node node = automaton[id];
    if (const Node* const next = mergeable_successor(automaton, node, thread, shape)) {
      const Events events = node.rows[0][0].events;
      node.action = next->action;
      node.origin = next->origin;
      node.rows = next->rows;
      node.first_row = next->first_row;
      node.raw = next->raw;
      node.is_assumed = node.is_assumed || next->is_assumed;
      node.merged_steps = 1;
      for_each_edge(node, [&](Edge& edge) { edge.events.add(events); });
      any = true;
    }
    for_each_edge(node, [&](Edge& edge) {
      if (edge.target != kNoNode) edge.target = id_of(edge.target);
    });
    return node;
  });
  return any;
}

}  // namespace lockcheck::checker
