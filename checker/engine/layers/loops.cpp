#include <lockcheck/checker/engine/layers/loops.hpp>
#include <lockcheck/checker/support/graphs.hpp>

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

void mark(Automaton& automaton, bool is_started_from_below) {
  std::vector<Arc> arcs;
  for (NodeId id = is_started_from_below ? 1 : 0; id < NodeId(automaton.size()); ++id) {
    for_each_edge(automaton[id], [&](const Edge& edge) {
      if (edge.target != kNoNode) arcs.push_back({id, edge.target});
    });
  }
  const std::vector<int> component = components(int(automaton.size()), arcs);
  const std::vector<int> depths = depths_in(automaton);
  for (NodeId id = 0; id < NodeId(automaton.size()); ++id) {
    for_each_edge(automaton[id], [&](Edge& edge) {
      if (edge.target == kNoNode) return;
      // The start of an atomic block stops every other thread, so it too needs a full expansion.
      const bool closes = (component[id] == component[edge.target] && depths[edge.target] <= depths[id]) ||
                          automaton[edge.target].standing.is_indivisible;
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
