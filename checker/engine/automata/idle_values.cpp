#include <algorithm>
#include <lockcheck/checker/engine/automata/idle_values.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

std::set<LocationId> cut_in(const std::vector<Automaton>& raw) {
  std::set<LocationId> cut;
  for (const Automaton& automaton : raw) {
    for (const Node& node : automaton) {
      for_each_edge(node, [&](const Edge& edge) {
        if (edge.fate == Fate::cut) cut.insert(node.action.location);
      });
    }
  }
  return cut;
}

/// Erases the values written to the idle locations. The other edges that are cut lose their targets, and nodes that
/// become unreachable are dropped.
Automaton erased(const Automaton& raw, const std::set<LocationId>& idle) {
  return unfold(0, raw.size(), [&](NodeId id, const auto& id_of) {
    Node node = raw[id];
    const bool is_idle = idle.contains(node.action.location);
    for_each_edge(node, [&](Edge& edge) {
      if (edge.target == kNoNode) return;
      if (is_idle && edge.writes()) edge = {edge.target, 0, 0, edge.events, edge.alternative};
      edge.target = edge.fate == Fate::cut ? kNoNode : id_of(edge.target);
    });
    return node;
  });
}

/// Removes from `idle` the locations whose values affect this automaton. Returns true if there were none.
bool drop_deciding(const Automaton& automaton, std::set<LocationId>& idle) {
  const std::size_t before = idle.size();
  for (const Node& node : automaton) {
    if (!idle.contains(node.action.location)) continue;
    bool decides = std::ranges::adjacent_find(node.rows, std::not_equal_to{}) != node.rows.end();
    for_each_edge(node, [&](const Edge& edge) { decides = decides || edge.target == kNoNode; });
    if (decides) idle.erase(node.action.location);
  }
  return idle.size() == before;
}

}  // namespace

void reduce_with_idle_values(System& system, std::vector<Automaton> raw, Erasable erasable,
                             const std::function<Automaton(Automaton, std::size_t thread)>& reduce) {
  const std::set<LocationId> cut = cut_in(raw);
  std::set<LocationId> idle;
  for (LocationId location = 0; erasable != Erasable::none && location < LocationId(system.domains.size());
       ++location) {
    const bool has_many = cut.contains(location) ? erasable == Erasable::sampled_too
                                                 : system.domains[location].size() > threshold::kFewValues;
    if (has_many && !system.shape->locations[location].is_gate) idle.insert(location);
  }
  while (system.threads.size() < raw.size()) {
    const std::size_t thread = system.threads.size();
    // With no idle location left, the loop cannot start again.
    system.threads.push_back(
        reduce(cut.empty() && idle.empty() ? std::move(raw[thread]) : erased(raw[thread], idle), thread));
    if (!drop_deciding(system.threads.back(), idle)) system.threads.clear();
  }
  for (Automaton& automaton : system.threads) {
    for (Node& node : automaton) {
      if (idle.contains(node.action.location) && !node.rows.empty()) node.rows.resize(1);
    }
  }
  for (const LocationId location : idle) {
    system.domains[location].resize(1);
    system.idle.push_back({location, cut.contains(location)});
  }
}

}  // namespace lockcheck::checker
