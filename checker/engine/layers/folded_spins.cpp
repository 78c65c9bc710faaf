#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <lockcheck/checker/engine/automata/minimise.hpp>
#include <lockcheck/checker/engine/layers/folded_spins.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

/// By node: the node that stands for its group. Most stand for themselves.
using Leaders = std::vector<NodeId>;

template <class Includes>
std::vector<Arc> arcs_among(const Automaton& automaton, Includes includes) {
  std::vector<Arc> arcs;
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    if (!includes(node)) continue;
    for_each_edge(automaton[node], [&](const Edge& edge) {
      const bool is_known = !arcs.empty() && arcs.back().from == node && arcs.back().to == edge.target;
      if (edge.target != kNoNode && !is_known && includes(edge.target)) arcs.push_back({node, edge.target});
    });
  }
  return arcs;
}

std::vector<int> sizes_of(const std::vector<int>& numbers) {
  std::vector<int> sizes(numbers.size());
  for (const int number : numbers) ++sizes[number];
  return sizes;
}

/// Groups the nodes that look alike, are connected, and lie at many depths. Chains that carry different data stay
/// apart.
Leaders chains_in(const Automaton& automaton, const Budget& budget) {
  Likeness likeness = likeness_of_labels(automaton);
  for (int look = 0; look < threshold::kSpinLookAhead; ++look) {
    budget.check();
    likeness = one_step_further(automaton, likeness);
  }
  const std::vector<int> sizes = sizes_of(likeness);
  const auto is_common = [&](NodeId node) { return sizes[likeness[node]] >= threshold::kShortestSpin; };
  boost::disjoint_sets_with_storage<> strands(automaton.size());
  for (const Arc& arc : arcs_among(automaton, is_common)) strands.union_set(arc.from, arc.to);
  struct Group {
    NodeId first;
    int depth;
    int depths = 1;
  };
  const std::vector<int> depths = depths_in(automaton);
  std::map<std::pair<int, std::size_t>, Group> groups;
  const auto group_of = [&](NodeId node) -> Group& {
    return groups.try_emplace({likeness[node], strands.find_set(node)}, Group{node, depths[node]}).first->second;
  };
  Leaders leaders(automaton.size());
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    if (is_common(node) && std::exchange(group_of(node).depth, depths[node]) != depths[node]) ++group_of(node).depths;
  }
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node)
    leaders[node] = is_common(node) && group_of(node).depths >= threshold::kShortestSpin ? group_of(node).first : node;
  return leaders;
}

/// Splits groups so that each edge of a sleep or a wake has one target, since a machine finds those edges by position.
/// Returns true if no group was split.
bool keeps_waits_exact(const Automaton& automaton, Leaders& leaders) {
  const Leaders before = leaders;
  std::map<std::vector<NodeId>, NodeId> firsts;
  for (NodeId node = 0; node < NodeId(automaton.size()); ++node) {
    const Kind kind = automaton[node].action.kind;
    if (kind != Kind::sleep && kind != Kind::wake) continue;
    std::vector<NodeId> signature{before[node]};
    for_each_edge(automaton[node], [&](const Edge& edge) {
      signature.push_back(edge.target == kNoNode ? kNoNode : before[edge.target]);
    });
    leaders[node] = firsts.try_emplace(std::move(signature), node).first->second;
  }
  return leaders == before;
}

void add_edge(std::vector<Edge>& row, const Edge& edge) {
  const auto known = std::ranges::find_if(
      row, [&](const Edge& other) { return other.alternative == edge.alternative && other.target == edge.target; });
  if (known == row.end()) {
    row.insert(std::ranges::upper_bound(row, edge.alternative, {}, &Edge::alternative), edge);
  } else if (edge.spin != known->spin) {
    known->spin = Spin::none;  // the exact edges disagree
  }
}

/// Returns the merged nodes, indexed by leader. Their edges lead to leaders.
Automaton merged(const Automaton& exact, const Leaders& leaders) {
  const std::vector<int> sizes = sizes_of(leaders);
  const auto is_merged = [&](NodeId node) { return sizes[leaders[node]] > 1; };
  const std::vector<int> component = components(int(exact.size()), arcs_among(exact, is_merged));
  Automaton groups(exact.size());
  for (NodeId node = 0; node < NodeId(exact.size()); ++node) {
    Node& group = groups[leaders[node]];
    if (leaders[node] == node) {
      group = exact[node];
      group.rows.assign(group.rows.size(), {});
    }
    group.is_assumed = group.is_assumed || exact[node].is_assumed;
    for (std::size_t row = 0; row < group.rows.size(); ++row) {
      for (Edge edge : exact[node].rows[row]) {
        if (edge.target != kNoNode && is_merged(node))
          edge.spin = !is_merged(edge.target)                     ? Spin::resets
                      : component[edge.target] != component[node] ? Spin::counts
                                                                  : Spin::none;
        if (edge.target != kNoNode) edge.target = leaders[edge.target];
        add_edge(group.rows[row], edge);
      }
    }
  }
  return groups;
}

}  // namespace

std::optional<FoldedSpins> fold_spins(const Automaton& exact, const Budget& budget) {
  if (exact.size() < threshold::kShortestSpin) return std::nullopt;
  Leaders leaders = chains_in(exact, budget);
  for (int splits = 0; !keeps_waits_exact(exact, leaders); ++splits) {
    if (splits == threshold::kShortestSpin) return std::nullopt;
  }
  if (std::ranges::max(sizes_of(leaders)) == 1) return std::nullopt;
  Automaton groups = merged(exact, leaders);
  FoldedSpins folded{{}, std::vector<NodeId>(exact.size())};
  folded.automaton = unfold(0, exact.size(), [&](NodeId leader, const auto& id_of) {
    folded.image[leader] = id_of(leader);
    for_each_edge(groups[leader], [&](Edge& edge) {
      if (edge.target != kNoNode) edge.target = id_of(edge.target);
    });
    return std::move(groups[leader]);
  });
  for (std::size_t node = 0; node < exact.size(); ++node) folded.image[node] = folded.image[leaders[node]];
  return folded;
}

}  // namespace lockcheck::checker
