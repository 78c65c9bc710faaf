#include <lockcheck/checker/engine/decide/component_search.hpp>
#include <lockcheck/checker/engine/decide/lap.hpp>
#include <unordered_map>
#include <unordered_set>

namespace lockcheck::checker {
namespace {

using Finder = ComponentFinder<WatchedGraph>;

constexpr Vertex kCheckInterval = 1U << 16U;

/// Extends a path through a watched graph, by the shortest way to each goal in turn.
class PathBuilder {
 public:
  using Region = std::function<bool(Vertex)>;

  PathBuilder(WatchedGraph& graph, Vertex start, const Budget& budget) : graph_(graph), budget_(budget), end_(start) {}

  [[nodiscard]] Vertex end() const { return end_; }
  [[nodiscard]] const Lap& lap() const { return lap_; }

  /// To the end of an arc that satisfies `goal(arc)`, through vertices in `region`.
  void to_arc(const Region& region, const std::function<bool(const GraphArc&)>& goal) {
    extend(region, 0, [&](const GraphArc* arc, Actors /*obliged*/, int /*actor*/) { return arc && goal(*arc); });
  }

  /// Until `who`, numbered as at the start, has stepped or has not been obliged to.
  void serve(const Region& region, int who) {
    if (lap_.has_served(who)) return;
    extend(region, lap_.number_now(who), [&](const GraphArc* arc, Actors obliged, int now) {
      return arc != nullptr ? (arc->actors & actor(now)) != 0 && region(arc->target) : (obliged & actor(now)) == 0;
    });
  }

 private:
  /// Asked of a vertex with a null arc, and then of each of its arcs.
  using Goal = std::function<bool(const GraphArc* arc, Actors obliged, int actor)>;

  struct Visit {
    Vertex vertex;
    int actor;  ///< the number here of the actor that the goal is about
    std::size_t parent;
    GraphArc arc;
    Actors parent_obliged;
  };

  void extend(const Region& region, int who, const Goal& goal) {
    std::vector<Visit> visits{{end_, who, 0, {}, 0}};
    std::unordered_set<Vertex> seen{end_ * kWordBits + Vertex(who)};
    std::vector<GraphArc> arcs;
    for (std::size_t next = 0; next < visits.size(); ++next) {
      budget_.check();
      const Visit visit = visits[next];
      const Actors obliged = graph_.expand(visit.vertex, arcs);
      if (goal(nullptr, obliged, visit.actor)) return adopt(visits, next);
      for (const GraphArc& arc : arcs) {
        const int then = Lap::renamed(visit.actor, arc.renaming);
        const bool arrived = goal(&arc, obliged, visit.actor);
        if (!arrived && !(region(arc.target) && seen.insert(arc.target * kWordBits + Vertex(then)).second)) continue;
        visits.push_back({arc.target, then, next, arc, obliged});
        if (arrived) return adopt(visits, visits.size() - 1);
      }
    }
    throw std::logic_error("a component lacks a path that its summary promised");
  }

  void adopt(const std::vector<Visit>& visits, std::size_t last) {
    std::vector<const Visit*> way;
    for (std::size_t at = last; at != 0; at = visits[at].parent) way.push_back(&visits[at]);
    for (auto step = way.rbegin(); step != way.rend(); ++step) {
      lap_.add((*step)->arc, (*step)->parent_obliged);
      end_ = (*step)->arc.target;
    }
  }

  WatchedGraph& graph_;
  const Budget& budget_;
  Vertex end_;
  Lap lap_;
};

/// The member nearest to the initial state, if that is nearer than `rival`, which may be null.
std::optional<Vertex> nearest(WatchedGraph& graph, std::span<const Vertex> members, const Exhibit* rival,
                              bool may_rest) {
  std::optional<Vertex> best;
  int depth = rival != nullptr ? rival->depth : INT_MAX;
  for (const Vertex member : members) {
    if (depth <= graph.depth_of(member) || (!may_rest && at_rest(graph.glimpse_of(member).phase))) continue;
    best = member;
    depth = graph.depth_of(member);
  }
  return best;
}

/// A component that is fair to the threads, but in which some read an old store, or stay in a folded spin, for
/// ever. A part of it may not.
struct Suspect {
  std::vector<Vertex> members;
  Actors forbidden;
};

CycleSearch::Side& side_of(const Component& component, WatchedGraph& graph, CycleSearch& cycles) {
  return cycles.sides[graph.glimpse_of(component.members[0]).shared ? 1 : 0];
}

void note_stall(const Component& component, Actors forbidden, WatchedGraph& graph, CycleSearch& cycles,
                std::vector<Suspect>& suspects) {
  if (!component.fair || !cycles.watch.seeks_stall) return;
  if (component.lags_on != 0) {
    suspects.push_back({{component.members.begin(), component.members.end()}, forbidden | component.lags_on});
    return;
  }
  std::optional<Exhibit>& stall = side_of(component, graph, cycles).stall;
  if (const auto best = nearest(graph, component.members, stall ? &*stall : nullptr, false))
    stall = graph.exhibit_of(*best, forbidden);
}

void note_length(const Component& component, WatchedGraph& graph, CycleSearch& cycles) {
  CycleSearch::Side& side = side_of(component, graph, cycles);
  if (component.longest < side.longest || component.longest == 0) return;
  if (component.longest == kUnbounded && !component.has_counted_cycle) return;
  const Exhibit* const rival = component.longest == side.longest ? &*side.longest_from : nullptr;
  if (const auto best = nearest(graph, component.members, rival, true)) {
    side.longest_from = graph.exhibit_of(*best);
    side.longest = component.longest;
  }
}

std::vector<int> longest_path(WatchedGraph& graph, const Finder& finder, Vertex start, const Budget& budget) {
  PathBuilder path(graph, start, budget);
  for (std::uint32_t left = finder.longest_from(start); left > 0; --left) {
    path.to_arc([&](Vertex vertex) { return finder.longest_from(vertex) == left; },
                [&](const GraphArc& arc) { return arc.counts && finder.longest_from(arc.target) == left - 1; });
  }
  return path.lap().moves();
}

/// The start's own component is the last that a search from it completes.
std::vector<bool> component_of(WatchedGraph& graph, Vertex start, const Budget& budget) {
  std::vector<bool> inside(graph.vertices());
  Finder(graph, budget).explore(start, [&](const Component& component) {
    if (component.members[0] != start) return;
    for (const Vertex member : component.members) inside[member] = true;
  });
  return inside;
}

}  // namespace

std::vector<int> cycle_in_component(const CycleSearch& cycles, const Exhibit& exhibit, bool is_fair,
                                    const Search& search, const Budget& budget) {
  WatchedGraph graph(search, cycles.watch, cycles.thread);
  const Vertex start = graph.vertex_of(exhibit).value();
  graph.forbid_lagging(exhibit.forbidden);
  const std::vector<bool> inside = component_of(graph, start, budget);
  const PathBuilder::Region region = [&](Vertex vertex) { return inside[vertex]; };
  PathBuilder path(graph, start, budget);
  for (int who = 0; is_fair && who < int(kWordBits); ++who) path.serve(region, who);
  if (!is_fair) path.to_arc(region, [&](const GraphArc& arc) { return arc.counts && region(arc.target); });
  while (path.end() != start || (is_fair && path.lap().owed() != 0)) {
    const Actors owed = is_fair ? path.lap().owed() : 0;
    path.to_arc(region, [&](const GraphArc& arc) {
      return owed != 0 ? (arc.actors & owed) != 0 && region(arc.target) : arc.target == start;
    });
  }
  return path.lap().moves();
}

void search_components(CycleSearch& cycles, const Search& search, const Budget& budget) {
  WatchedGraph graph(search, cycles.watch, cycles.thread);
  Finder finder(graph, budget);
  std::vector<Suspect> suspects;
  for (Vertex vertex = 0; vertex < graph.exit(); ++vertex) {
    if (vertex % kCheckInterval == 0) budget.check();
    if (!graph.contains(vertex) || finder.has_visited(vertex)) continue;
    finder.explore(vertex, [&](const Component& component) {
      if (component.members[0] == graph.exit()) return;
      note_length(component, graph, cycles);
      note_stall(component, 0, graph, cycles, suspects);
    });
  }
  for (CycleSearch::Side& side : cycles.sides) {
    if (side.longest_from && side.longest != kUnbounded) {
      side.longest_path = longest_path(graph, finder, graph.vertex_of(*side.longest_from).value(), budget);
    }
  }
  while (!suspects.empty()) {
    const Suspect suspect = std::move(suspects.back());
    suspects.pop_back();
    graph.forbid_lagging(suspect.forbidden);
    for (const Vertex member : suspect.members) finder.forget(member);
    for (const Vertex member : suspect.members) {
      if (finder.has_visited(member)) continue;
      finder.explore(member,
                     [&](const Component& part) { note_stall(part, suspect.forbidden, graph, cycles, suspects); });
    }
  }
}

}  // namespace lockcheck::checker
