#include <lockcheck/checker/engine/layers/anchor.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <utility>

namespace lockcheck::checker {

Anchor anchor_of(const System& system) {
  Anchor anchor{std::vector<NodeId>(system.threads.size()), std::vector<ValueId>(system.domains.size())};
  const auto takes_step = [&](std::size_t thread) {
    const Node& node = system.threads[thread][anchor.nodes[thread]];
    const Action& action = node.action;
    if (is_terminal(action.kind) || action.kind == Kind::sleep) return false;
    const std::span<const Edge> edges = node.row(reads(action.kind) ? anchor.values[action.location] : 0);
    if (edges.empty() || edges[0].target == kNoNode || !edges[0].events.empty()) return false;
    if (edges[0].writes()) anchor.values[action.location] = edges[0].written;
    anchor.nodes[thread] = edges[0].target;
    return true;
  };
  bool has_moved = true;
  for (int turns = 0; std::exchange(has_moved, false) && turns < threshold::kLongestStartOfProgram; ++turns) {
    for (std::size_t thread = 0; thread < system.threads.size(); ++thread) has_moved = takes_step(thread) || has_moved;
  }
  return anchor;
}

}  // namespace lockcheck::checker
