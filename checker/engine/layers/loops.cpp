#include <algorithm>
#include <climits>
#include <lockcheck/checker/engine/layers/loops.hpp>
#include <lockcheck/checker/support/graphs.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>
#include <set>

namespace lockcheck::checker {
namespace {

/// The threads that can be started only by threads with lower numbers. A cycle that starts one of them again is also a
/// cycle of its starter, and so has a closing edge there.
ThreadSet started_from_below(const System& system) {
  ThreadSet started = 0;
  for (int thread = 0; thread < int(system.threads.size()); ++thread)
    started |= start_gate_of(system, thread) != kNowhere ? thread_bit(thread) : 0;
  for (int thread = 0; thread < int(system.threads.size()); ++thread) {
    for (const Node& node : system.threads[thread]) {
      const int other = node.action.kind == Kind::update ? system.shape->locations[node.action.location].thread_of : -1;
      if (other <= 0 || other > thread) continue;
      for_each_edge(node, [&](const Edge& edge) {
        const Node& waiting = system.threads[other][0];
        if (edge.written != kNoWrite && !waiting.row(edge.written).empty() && !waiting.lacks_row(edge.written))
          started &= ~thread_bit(other);
      });
    }
  }
  return started;
}

bool only_waits(const Edge& edge) {
  return !edge.writes() && (edge.events.empty() || edge.events == Events{Event::spurious});
}

/// Removes arcs until no cycle is left, and returns them. Each round takes those that lead back to the heads of
/// a component, its nodes nearest the start, and so uncovers the loops nested in it. The last round takes every arc
/// that leads no deeper.
std::set<std::pair<int, int>> back_arcs(std::vector<Arc> arcs, const std::vector<int>& depths) {
  std::set<std::pair<int, int>> found;
  for (int nesting = 1; !arcs.empty(); ++nesting) {
    const std::vector<int> component = components(int(depths.size()), arcs);
    std::erase_if(arcs, [&](const Arc& arc) { return component[arc.from] != component[arc.to]; });
    std::vector<int> head_depth(depths.size(), INT_MAX);
    for (const Arc& arc : arcs) head_depth[component[arc.to]] = std::min(head_depth[component[arc.to]], depths[arc.to]);
    const bool is_last = nesting == threshold::kDeepestNestedLoop;
    std::erase_if(arcs, [&](const Arc& arc) {
      const bool leads_back = depths[arc.to] <= (is_last ? depths[arc.from] : head_depth[component[arc.to]]);
      if (leads_back) found.emplace(arc.from, arc.to);
      return leads_back;
    });
  }
  return found;
}

void mark(Automaton& automaton, bool is_started_from_below) {
  std::vector<Arc> arcs;
  for (NodeId id = is_started_from_below ? 1 : 0; id < NodeId(automaton.size()); ++id) {
    for_each_edge(automaton[id], [&](const Edge& edge) {
      if (edge.target != kNoNode && edge.target != id) arcs.push_back({id, edge.target});
    });
  }
  const std::set<std::pair<int, int>> back = back_arcs(std::move(arcs), depths_in(automaton));
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    for_each_edge(automaton[id], [&](Edge& edge) {
      if (edge.target == kNoNode) return;
      // The start of an atomic block stops every other thread, so it too needs a full expansion.
      const bool closes =
          edge.target == id || back.contains({id, edge.target}) || automaton[edge.target].standing.is_indivisible;
      edge.looping = edge.target == id && only_waits(edge) ? Looping::waits : closes ? Looping::closes : Looping::none;
    });
  }
}

}  // namespace

void mark_loops(System& system) {
  const ThreadSet started = started_from_below(system);
  for (int thread = 0; thread < int(system.threads.size()); ++thread)
    mark(system.threads[thread], (started & thread_bit(thread)) != 0);
}

}  // namespace lockcheck::checker
