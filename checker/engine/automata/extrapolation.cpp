#include <algorithm>
#include <lockcheck/checker/engine/automata/extrapolation.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {
namespace {

std::size_t kinds_in(const Likeness& likeness, const Likeness& among) {
  std::vector<bool> occurs(likeness.size());
  for (std::size_t node = 0; node < likeness.size(); ++node) {
    if (among[node] != kUnlike) occurs[likeness[node]] = true;
  }
  return std::size_t(std::count(occurs.begin(), occurs.end(), true));
}

/// The rim is the nodes that have a class in `likeness` but none in `further`. Redirects each edge into the rim to the
/// last node of the same class that is not on the rim.
std::optional<Automaton> closed_at_rim(const Automaton& automaton, const Likeness& likeness, const Likeness& further) {
  std::vector<NodeId> last_of(automaton.size(), kNoNode);
  std::vector<bool> is_on_rim(automaton.size());
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    if (further[node] != kUnlike) last_of[likeness[node]] = node;
    if (further[node] == kUnlike && likeness[node] != kUnlike) is_on_rim[likeness[node]] = true;
  }
  bool is_closed = true;
  Automaton result = unfold(0, automaton.size(), [&](NodeId id, const auto& id_of) {
    Node node = automaton[id];
    node.is_assumed = is_on_rim[likeness[id]] && last_of[likeness[id]] == id;
    for_each_edge(node, [&](Edge& edge) {
      if (edge.target == kNoNode) return;
      const NodeId target = further[edge.target] != kUnlike ? edge.target : last_of[likeness[edge.target]];
      is_closed = is_closed && target != kNoNode;
      if (is_closed) edge.target = id_of(target);
    });
    return node;
  });
  return is_closed ? std::optional(std::move(result)) : std::nullopt;
}

}  // namespace

Automaton cut_chains(Automaton automaton) {
  for (Node& node : automaton) {
    if (node.action.kind == Kind::unexplored) node.action = {.kind = Kind::cut, .count = kLocalStatesBound};
  }
  return automaton;
}

std::optional<Automaton> extrapolate_chains(const Automaton& automaton, const Budget& budget) {
  const auto is_unexplored = [](const Node& node) { return node.action.kind == Kind::unexplored; };
  if (std::ranges::none_of(automaton, is_unexplored)) return std::nullopt;
  Likeness likeness = likeness_of_labels(automaton);
  for (std::size_t node = 0; node < automaton.size(); ++node) {
    if (is_unexplored(automaton[node])) likeness[node] = kUnlike;
  }
  for (int look = 1;; ++look) {
    budget.check();
    Likeness further = one_step_further(automaton, likeness);
    if (further[0] == kUnlike) return std::nullopt;
    if (look == threshold::kFarthestLook || kinds_in(further, further) == kinds_in(likeness, further))
      return closed_at_rim(automaton, likeness, further);
    likeness = std::move(further);
  }
}

}  // namespace lockcheck::checker
