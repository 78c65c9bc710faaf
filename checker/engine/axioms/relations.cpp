#include <algorithm>
#include <lockcheck/checker/engine/axioms/relations.hpp>
#include <map>

namespace lockcheck::checker {
namespace {

/// The indices of each group's events, in the order of the run.
std::map<std::int64_t, std::vector<int>> groups_of(const MemoryEvents& events, const Grouping& group) {
  std::map<std::int64_t, std::vector<int>> groups;
  for (int index = 0; index < int(events.size()); ++index) {
    if (const auto name = group(events[index])) groups[*name].push_back(index);
  }
  return groups;
}

}  // namespace

Relation operator|(Relation left, Relation right) {
  return {[left = std::move(left), right = std::move(right)](LayeredGraph& graph, int from, int to) {
    left.draw(graph, from, to);
    right.draw(graph, from, to);
  }};
}

Relation operator*(Relation first, Relation second) {
  return {[first = std::move(first), second = std::move(second)](LayeredGraph& graph, int from, int to) {
    const int between = graph.add_layer();
    first.draw(graph, from, between);
    second.draw(graph, between, to);
  }};
}

Relation only(EventTest test) {
  return {[test = std::move(test)](LayeredGraph& graph, int from, int to) {
    for (int index = 0; index < int(graph.events.size()); ++index) {
      if (test(graph.events[index])) graph.arcs.push_back({from + index, to + index});
    }
  }};
}

Relation maybe(Relation relation) {
  return std::move(relation) | only([](const MemoryEvent& /*event*/) { return true; });
}

Relation pairs(std::vector<Arc> related) {
  return {[related = std::move(related)](LayeredGraph& graph, int from, int to) {
    for (const Arc& pair : related) graph.arcs.push_back({from + pair.from, to + pair.to});
  }};
}

/// In a layer between the two, the vertex of an event leads to it and to all that are sorted after it.
Relation ranked(Grouping group, Ranking rank) {
  return {[group = std::move(group), rank = std::move(rank)](LayeredGraph& graph, int from, int to) {
    const int onwards = graph.add_layer();
    const auto rank_at = [&](int index) { return rank(graph.events[index]); };
    for (auto& [name, members] : groups_of(graph.events, group)) {
      std::ranges::sort(members, {}, rank_at);
      for (auto member = members.begin(); member != members.end(); ++member) {
        const auto higher = std::ranges::upper_bound(member, members.end(), rank_at(*member), {}, rank_at);
        if (higher != members.end()) graph.arcs.push_back({from + *member, onwards + *higher});
        if (member + 1 != members.end()) graph.arcs.push_back({onwards + *member, onwards + member[1]});
        graph.arcs.push_back({onwards + *member, to + *member});
      }
    }
  }};
}

Relation in_turn(Grouping group) {
  return {[group = std::move(group)](LayeredGraph& graph, int from, int to) {
    const auto turn = [&](const MemoryEvent& event) { return std::size_t(&event - graph.events.data()); };
    ranked(group, turn).draw(graph, from, to);
  }};
}

/// In a layer between the two, the vertex of an event is reached from it and from its thread's earlier ones.
Relation covered(Grouping group, const std::vector<VectorClock>& clocks) {
  return {[group = std::move(group), &clocks](LayeredGraph& graph, int from, int to) {
    const int so_far = graph.add_layer();
    for (const auto& [name, members] : groups_of(graph.events, group)) {
      std::map<int, std::vector<int>> by_thread;
      for (const int member : members) {
        for (const auto& [thread, earlier] : by_thread) {
          const auto uncovered = std::ranges::lower_bound(earlier, clocks[member][thread]);
          if (uncovered != earlier.begin()) graph.arcs.push_back({so_far + uncovered[-1], to + member});
        }
        std::vector<int>& own = by_thread[graph.events[member].thread];
        if (!own.empty()) graph.arcs.push_back({so_far + own.back(), so_far + member});
        graph.arcs.push_back({from + member, so_far + member});
        own.push_back(member);
      }
    }
  }};
}

std::vector<int> cycle_in(const Relation& relation, const MemoryEvents& events) {
  LayeredGraph graph{events};
  const int layer = graph.add_layer();
  relation.draw(graph, layer, layer);
  std::vector<int> steps;
  for (const int vertex : some_cycle(graph.vertices, graph.arcs)) {
    if (vertex < int(events.size())) steps.push_back(events[vertex].step);
  }
  return steps;
}

}  // namespace lockcheck::checker
