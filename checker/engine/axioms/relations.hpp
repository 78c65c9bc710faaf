// Relations between events, written as the papers write them: `|` is their union, and `*` their `;`.
//
// A relation such as program order has quadratically many pairs, so none is ever listed. It is drawn between two layers
// of a graph, each with one vertex for each event, so that a path joins two vertices just if their events are related.
#pragma once

#include <functional>
#include <lockcheck/checker/engine/axioms/happens_before.hpp>
#include <lockcheck/checker/support/graphs.hpp>

namespace lockcheck::checker {

struct LayeredGraph {
  /// Returns its first vertex.
  int add_layer() { return (vertices += int(events.size())) - int(events.size()); }

  const MemoryEvents& events;
  int vertices = 0;
  std::vector<Arc> arcs{};
};

struct Relation {
  std::function<void(LayeredGraph& graph, int from_layer, int to_layer)> draw;
};

using EventTest = std::function<bool(const MemoryEvent&)>;
/// Events are related only within a group. One that has none is related to nothing.
using Grouping = std::function<std::optional<std::int64_t>(const MemoryEvent&)>;
using Ranking = std::function<std::size_t(const MemoryEvent&)>;

Relation operator|(Relation left, Relation right);
Relation operator*(Relation first, Relation second);
/// `[test]`: each event that passes, to itself.
Relation only(EventTest test);
/// `relation?`
Relation maybe(Relation relation);
Relation pairs(std::vector<Arc> related);
/// Relates each event to those of a higher rank.
Relation ranked(Grouping group, Ranking rank);
/// Relates each event to the later ones of the run.
Relation in_turn(Grouping group);
/// Relates each event to those whose clocks cover it. The clocks must outlive the relation.
Relation covered(Grouping group, const std::vector<VectorClock>& clocks);

/// The steps of the events on some cycle; empty if the relation is acyclic.
std::vector<int> cycle_in(const Relation& relation, const MemoryEvents& events);

}  // namespace lockcheck::checker
