#include <climits>
#include <lockcheck/checker/engine/liveness/component_search.hpp>
#include <lockcheck/checker/engine/liveness/path_fairness.hpp>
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

  /// By vertex, the barred actors: the path takes no arc that lags on one of them.
  using Barred = std::unordered_map<Vertex, Actors>;

  PathBuilder(WatchedGraph& graph, Vertex start, const Budget& budget, Barred barred = {})
      : graph_(graph), budget_(budget), barred_(std::move(barred)), end_(start) {}

  [[nodiscard]] Vertex end() const { return end_; }
  [[nodiscard]] const PathFairness& fairness() const { return fairness_; }

  /// Extends the path through `region`, up to and including an arc that satisfies `goal`.
  void to_arc(const Region& region, const std::function<bool(const GraphArc&)>& goal) {
    extend(region, 0, [&](const GraphArc* arc, const Actors& /*obliged*/, int /*actor*/) { return arc && goal(*arc); });
  }

  /// Extends the path until `who` steps or, if `may_excuse`, is not obliged to. `who` is numbered as at the start.
  void serve(const Region& region, int who, bool may_excuse) {
    extend(region, fairness_.number_now(who), [&](const GraphArc* arc, const Actors& obliged, int now) {
      return arc != nullptr ? arc->actors.has(now) && region(arc->target) : may_excuse && !obliged.has(now);
    });
  }

 private:
  /// A goal is tested on each vertex, with a null arc, and then on each of its arcs.
  using Goal = std::function<bool(const GraphArc* arc, const Actors& obliged, int actor)>;

  struct Visit {
    Vertex vertex;
    int actor;  ///< the goal's actor, as numbered at this vertex
    std::size_t parent;
    GraphArc arc;
    Actors parent_obliged;
  };

  void extend(const Region& region, int who, const Goal& goal) {
    std::vector<Visit> visits{{end_, who, 0, {}, {}}};
    std::unordered_set<Vertex> seen{end_ * Actors::kCount + Vertex(who)};
    std::vector<GraphArc> arcs;
    for (std::size_t next = 0; next < visits.size(); ++next) {
      budget_.check();
      const Visit visit = visits[next];
      const Actors obliged = graph_.expand(visit.vertex, arcs);
      if (goal(nullptr, obliged, visit.actor)) return adopt(visits, next);
      const auto barred = barred_.find(visit.vertex);
      for (const GraphArc& arc : arcs) {
        if (barred != barred_.end() && arc.lags_on.meets(barred->second)) continue;
        const int then = Actors::renamed(visit.actor, arc.renaming);
        const bool arrived = goal(&arc, obliged, visit.actor);
        if (!arrived && !(region(arc.target) && seen.insert(arc.target * Actors::kCount + Vertex(then)).second))
          continue;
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
      fairness_.add((*step)->arc, (*step)->parent_obliged);
      end_ = (*step)->arc.target;
    }
  }

  WatchedGraph& graph_;
  const Budget& budget_;
  Barred barred_;
  Vertex end_;
  PathFairness fairness_;
};

/// The member nearest to the initial state, if that is nearer than `rival`, which may be null.
std::optional<Vertex> nearest(WatchedGraph& graph, std::span<const Vertex> members, const PortableVertex* rival,
                              bool may_rest) {
  std::optional<Vertex> best;
  int depth = rival != nullptr ? rival->depth : INT_MAX;
  for (const Vertex member : members) {
    if (depth <= graph.depth_of(member) || (!may_rest && at_rest(graph.label_of(member).phase))) continue;
    best = member;
    depth = graph.depth_of(member);
  }
  return best;
}

/// A component that is weakly fair but breaks a Streett pair: some thread reads an old store, or stays in a folded
/// spin, for ever. A part of the component may still be fair.
using Suspect = std::vector<std::pair<Vertex, Actors>>;  // each member, and the actors that are barred there

CycleSearch::Side& side_of(const Component& component, WatchedGraph& graph, CycleSearch& cycles) {
  return cycles.sides[graph.label_of(component.members[0]).shared ? 1 : 0];
}

void note_stall(const Component& component, const Finder& finder, WatchedGraph& graph, CycleSearch& cycles,
                std::vector<Suspect>& suspects) {
  if (!component.fair || !cycles.watch.seeks_stall) return;
  if (component.idle.any()) {
    Suspect& suspect = suspects.emplace_back();
    for (const Vertex member : component.members)
      suspect.emplace_back(member, finder.barred_at(component, suspect.size()));
    return;
  }
  std::optional<PortableVertex>& stall = side_of(component, graph, cycles).stall;
  if (const auto best = nearest(graph, component.members, stall ? &*stall : nullptr, false))
    stall = graph.portable(*best);
}

void note_length(const Component& component, WatchedGraph& graph, CycleSearch& cycles) {
  CycleSearch::Side& side = side_of(component, graph, cycles);
  if (component.longest < side.longest || component.longest == 0) return;
  if (component.longest == kUnbounded && !component.has_counted_cycle) return;
  const PortableVertex* const rival = component.longest == side.longest ? &*side.longest_from : nullptr;
  if (const auto best = nearest(graph, component.members, rival, true)) {
    side.longest_from = graph.portable(*best);
    side.longest = component.longest;
  }
}

std::vector<int> longest_path(WatchedGraph& graph, const Finder& finder, Vertex start, const Budget& budget) {
  PathBuilder path(graph, start, budget);
  for (std::uint32_t left = finder.longest_from(start); left > 0; --left) {
    path.to_arc([&](Vertex vertex) { return finder.longest_from(vertex) == left; },
                [&](const GraphArc& arc) { return arc.counts && finder.longest_from(arc.target) == left - 1; });
  }
  return path.fairness().moves();
}

struct Surroundings {
  std::vector<bool> inside;
  PathBuilder::Barred barred;
};

/// Returns the component of `start`. If `is_fair`, it bars arcs until none is left that lags on an idle actor.
Surroundings component_of(WatchedGraph& graph, Vertex start, bool is_fair, const Budget& budget) {
  Surroundings found;
  Actors barred;
  for (bool is_settled = false; !is_settled;) {
    Finder finder(graph, budget);
    const auto report = [&](const Component& component) {
      if (component.members[0] != start) return;
      barred = finder.barred_at(component, 0);
      is_settled = !is_fair || !component.idle.any();
      if (!is_settled) return;
      found.inside.resize(graph.vertices());
      for (std::size_t index = 0; index < component.members.size(); ++index) {
        found.inside[component.members[index]] = true;
        if (is_fair && barred.any()) found.barred[component.members[index]] = finder.barred_at(component, index);
      }
    };
    finder.explore(start, report, barred);
  }
  return found;
}

}  // namespace

std::vector<int> cycle_in_component(const CycleSearch& cycles, const PortableVertex& anchor, bool is_fair,
                                    const Search& search, const Budget& budget) {
  WatchedGraph graph(search, cycles.watch, cycles.thread);
  const Vertex start = graph.vertex_of(anchor).value();
  Surroundings around = component_of(graph, start, is_fair, budget);
  const PathBuilder::Region region = [&](Vertex vertex) { return around.inside[vertex]; };
  PathBuilder path(graph, start, budget, std::move(around.barred));
  for (int who = 0; is_fair && who < Actors::kCount; ++who) {
    if (!path.fairness().has_served(who)) path.serve(region, who, true);
  }
  if (!is_fair) path.to_arc(region, [&](const GraphArc& arc) { return arc.counts && region(arc.target); });
  for (;;) {
    while (is_fair && path.fairness().owed().any()) path.serve(region, path.fairness().owed().first(), false);
    if (path.end() == start) break;
    path.to_arc(region, [&](const GraphArc& arc) { return arc.target == start; });
  }
  return path.fairness().moves();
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
      note_stall(component, finder, graph, cycles, suspects);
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
    for (const auto& member : suspect) finder.forget(member.first);
    const auto report = [&](const Component& part) { note_stall(part, finder, graph, cycles, suspects); };
    for (const auto& [member, barred] : suspect) {
      if (!finder.has_visited(member)) finder.explore(member, report, barred);
    }
  }
}

}  // namespace lockcheck::checker
