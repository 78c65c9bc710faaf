#include <lockcheck/checker/engine/decide/cycle_search.hpp>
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
  [[nodiscard]] const std::vector<int>& moves() const { return moves_; }

  /// Those on whom the path has lagged, and who have not stepped in it.
  [[nodiscard]] Actors owed() const { return lagged_on_ & ~stepped_; }

  /// To the end of an arc that satisfies `goal(arc)`, through vertices in `region`.
  void to_arc(const Region& region, const std::function<bool(const GraphArc&)>& goal) {
    extend(region, 0, [&](const GraphArc* arc, Actors /*obliged*/, int /*actor*/) { return arc && goal(*arc); });
  }

  /// Until `who`, numbered as at the start, has stepped or has not been obliged to.
  void serve(const Region& region, int who) {
    if ((served_ & actor(who)) != 0) return;
    extend(region, renamed(who, renaming_), [&](const GraphArc* arc, Actors obliged, int now) {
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

  static int renamed(int who, Permutation renaming) { return who < kMaxThreads ? renaming[who] : who; }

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
        const int then = renamed(visit.actor, arc.renaming);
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
      const GraphArc& arc = (*step)->arc;
      for (int who = 0; who < int(kWordBits); ++who) {
        if (((arc.actors | ~(*step)->parent_obliged) & actor(renamed(who, renaming_))) != 0) served_ |= actor(who);
      }
      lagged_on_ |= arc.lags_on;
      stepped_ |= arc.actors;
      renaming_ = renaming_.then(arc.renaming, kMaxThreads);
      moves_.push_back(arc.move);
      end_ = arc.target;
    }
  }

  WatchedGraph& graph_;
  const Budget& budget_;
  Vertex end_;
  std::vector<int> moves_;
  Permutation renaming_;
  Actors served_ = 0;
  Actors lagged_on_ = 0;
  Actors stepped_ = 0;
};

/// The member nearest to the initial state, if that is nearer than `best`.
std::optional<Exhibit> nearest(WatchedGraph& graph, std::span<const Vertex> members, std::optional<Exhibit> best,
                               bool may_rest) {
  for (const Vertex member : members) {
    const int depth = graph.depth_of(member);
    if (best && best->depth <= depth) continue;
    if (may_rest || !at_rest(graph.glimpse_of(member).phase)) best = {member, depth};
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
  const auto best = nearest(graph, component.members, stall, false);
  if (best && (!stall || best->vertex != stall->vertex)) stall = {best->vertex, best->depth, forbidden};
}

void note_length(const Component& component, WatchedGraph& graph, CycleSearch& cycles) {
  CycleSearch::Side& side = side_of(component, graph, cycles);
  if (component.longest < side.longest || component.longest == 0) return;
  if (component.longest == kUnbounded && !component.has_counted_cycle) return;
  const auto rival = component.longest == side.longest ? side.longest_from : std::nullopt;
  if (const auto best = nearest(graph, component.members, rival, true)) {
    side.longest_from = best;
    side.longest = component.longest;
  }
}

std::vector<int> longest_path(WatchedGraph& graph, const Finder& finder, Vertex start, const Budget& budget) {
  PathBuilder path(graph, start, budget);
  for (std::uint32_t left = finder.longest_from(start); left > 0; --left) {
    path.to_arc([&](Vertex vertex) { return finder.longest_from(vertex) == left; },
                [&](const GraphArc& arc) { return arc.counts && finder.longest_from(arc.target) == left - 1; });
  }
  return path.moves();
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

Witness witness_of(const Search& search, const WatchedGraph& graph, Vertex start, const std::vector<int>& onwards,
                   bool loops) {
  const Machine& machine = search.machine();
  std::vector<int> path = search.path_to(search.sighting_at(graph.slot_of(start)));
  Permutation renaming;
  State state = machine.initial();
  Successors out;
  for (const int move : path) {
    machine.expand(state.data(), out);
    renaming = renaming.then(out.moves[move].renaming, kMaxThreads);
    std::copy_n(&out.states[move * state.size()], state.size(), state.begin());
  }
  const auto loop_from = loops && !onwards.empty() ? std::optional(path.size()) : std::nullopt;
  path.insert(path.end(), onwards.begin(), onwards.end());
  return {machine.schedule_of(path, loop_from), renaming.inverse(kMaxThreads)[graph.watched_in(start)]};
}

/// A cycle through the exhibit that stays in its component. A fair one serves every actor; any other takes a
/// counted arc.
Witness lasso(const CycleSearch& cycles, const Exhibit& exhibit, bool fair, const Search& search,
              const Budget& budget) {
  const Vertex start = exhibit.vertex;
  WatchedGraph graph(search, cycles.watch, cycles.thread);
  graph.forbid_lagging(exhibit.forbidden);
  const std::vector<bool> inside = component_of(graph, start, budget);
  const PathBuilder::Region region = [&](Vertex vertex) { return inside[vertex]; };
  PathBuilder path(graph, start, budget);
  for (int who = 0; fair && who < int(kWordBits); ++who) path.serve(region, who);
  if (!fair) path.to_arc(region, [&](const GraphArc& arc) { return arc.counts && region(arc.target); });
  while (path.end() != start || (fair && path.owed() != 0)) {
    const Actors owed = fair ? path.owed() : 0;
    path.to_arc(region, [&](const GraphArc& arc) {
      return owed != 0 ? (arc.actors & owed) != 0 && region(arc.target) : arc.target == start;
    });
  }
  return witness_of(search, graph, start, path.moves(), true);
}

}  // namespace

void seek_cycles(CycleSearch& cycles, const Search& search, const Budget& budget) {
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
      side.longest_path = longest_path(graph, finder, side.longest_from->vertex, budget);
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

Witness stall_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                      const Budget& budget) {
  return lasso(cycles, *side.stall, true, search, budget);
}

Witness longest_witness(const CycleSearch& cycles, const CycleSearch::Side& side, const Search& search,
                        const Budget& budget) {
  if (side.longest == kUnbounded) return lasso(cycles, *side.longest_from, false, search, budget);
  return witness_of(search, WatchedGraph(search, cycles.watch, cycles.thread), side.longest_from->vertex,
                    side.longest_path, false);
}

}  // namespace lockcheck::checker
