#include <lockcheck/checker/engine/cluster/cycle_wire.hpp>
#include <lockcheck/checker/engine/cluster/elimination.hpp>
#include <lockcheck/checker/engine/cluster/longest_paths.hpp>
#include <mutex>

namespace lockcheck::checker {
namespace {

/// An arc, by its source.
struct Departing {
  PortableVertex source;
  int move = 0;
  std::uint32_t stamp = 0;
};

LOCKCHECK_FIELDS(Departing, source, move, stamp)

class Stages {
 public:
  Stages(SpreadGraph& graph, VertexSet vertices)
      : graph_(graph), local_(graph.local()), stage_(std::move(vertices)), stamps_(graph.column<Stamp>()) {
    for_each_vertex(stage_, [&](Vertex vertex) { stamps_[vertex] = 1; });
  }

  [[nodiscard]] const VertexSet& stage() const { return stage_; }

  /// Advances to the next stage. Returns, for each side, the old stage's counted arc that is nearest the initial state.
  std::array<std::optional<Departing>, 2> advance() {
    const Stamp first = Stamp(std::ranges::max(graph_.cluster().gather(latest_))) + 1;
    firsts_.push_back(first);
    latest_ = first;
    std::array<std::optional<Departing>, 2> counted;
    std::mutex mutex;
    const auto send_counted = [&](SpreadGraph::Sender& from) {
      for (const GraphArc& arc : from.arcs()) {
        if (!arc.counts) continue;
        from.post(arc, {});
        std::optional<Departing>& best = counted[from.label().shared ? 1 : 0];
        const std::scoped_lock guard(mutex);
        keep_nearer(best, from.vertex(), arc);
      }
    };
    graph_.mark(stage_);
    stage_.reset();
    graph_.flood({0, send_counted, [&](Vertex to, const SpreadGraph::Note& /*note*/) { stage_.set(to); }});
    for (std::optional<Departing>& best : counted) best = nearest_of_all(std::move(best));
    for_each_vertex(stage_, [&](Vertex vertex) { stamps_[vertex] = first; });
    close_stage();
    return counted;
  }

  /// Builds a path that ends with this arc, and has a counted arc for each stage before that of its source.
  void trace_back(Departing arc, CycleSearch::Side& side) {
    side.longest_path = {arc.move};
    for (; arc.stamp > 1; side.longest_path.push_back(arc.move)) arc = arc_to(arc.source, arc.stamp);
    std::ranges::reverse(side.longest_path);
    side.longest_from = arc.source;
  }

 private:
  /// The time at which a vertex was last reached: its stage's first stamp after a counted arc, or else its
  /// predecessor's stamp plus one.
  using Stamp = std::uint32_t;

  /// Ties are broken by the state, since workers come in any order.
  void keep_nearer(std::optional<Departing>& best, Vertex source, const GraphArc& arc) const {
    if (best && best->source.depth < local_.depth_of(source)) return;
    Departing found{local_.portable(source), arc.move, stamps_[source]};
    const auto order = [](const Departing& one) {
      return std::tie(one.source.depth, one.source.state, one.source.watched);
    };
    if (!best || order(found) < order(*best)) best = std::move(found);
  }

  std::optional<Departing> nearest_of_all(std::optional<Departing> own) {
    const std::vector<Departing> all = gathered(graph_.cluster(), std::move(own));
    if (all.empty()) return std::nullopt;
    return std::ranges::min(all, {}, [](const Departing& arc) { return arc.source.depth; });
  }

  void close_stage() {
    const auto send = [&](SpreadGraph::Sender& from) {
      for (const GraphArc& arc : from.arcs()) {
        if (!from.is_loop(arc)) from.post(arc, {Word{stamps_[from.vertex()]} + 1});
      }
    };
    graph_.mark(stage_);
    graph_.flood({0, send, [&](Vertex to, const SpreadGraph::Note& note) {
                    if (stage_.test_set(to)) return;
                    if (note.tag >= kUnbounded) throw LimitReached("a path has more than 2^31 steps");
                    stamps_[to] = Stamp(note.tag);
                    latest_ = std::max(latest_, stamps_[to]);
                    graph_.mark(to);
                  }});
  }

  /// Finds an arc that gave `target` its stamp. The source is in no later stage than its own stamp says, or the target
  /// would be too.
  Departing arc_to(const PortableVertex& target, Stamp stamp) {
    const auto stage = std::ranges::lower_bound(firsts_, stamp);
    const bool is_counted = stage != firsts_.end() && *stage == stamp;
    const Stamp least = is_counted ? *(stage - 1) : stamp - 1;
    std::optional<Departing> best;
    std::vector<GraphArc> arcs;
    for (Vertex vertex = 0; vertex < stamps_.size(); ++vertex) {
      if (stamps_[vertex] < least || stamps_[vertex] >= stamp) continue;
      if (best && best->source.depth <= local_.depth_of(vertex)) continue;
      local_.list_arcs(vertex, arcs);
      for (const GraphArc& arc : arcs) {
        if (arc.target != local_.exit() && (arc.counts || !is_counted) &&
            arc.renaming[local_.watched_in(vertex)] == target.watched &&
            std::equal(target.state.begin(), target.state.end(), local_.successor(arc)))
          keep_nearer(best, vertex, arc);
      }
    }
    best = nearest_of_all(std::move(best));
    if (!best) throw std::logic_error("a longest path has a gap");
    return *best;
  }

  SpreadGraph& graph_;
  WatchedGraph& local_;
  VertexSet stage_;
  std::vector<Stamp> stamps_;     ///< 0 outside the graph
  std::vector<Stamp> firsts_{1};  ///< by stage
  Stamp latest_ = 1;
};

}  // namespace

void find_longest(SpreadGraph& graph, const VertexSet& vertices, std::array<CycleSearch::Side, 2>& sides) {
  std::optional<Stages> stages(std::in_place, graph, vertices);
  std::array<std::optional<Departing>, 2> last;
  std::array<std::uint32_t, 2> lengths{};
  std::uint32_t stage = 0;
  std::size_t size = graph.cluster().sum(vertices.count());
  for (std::size_t before = SIZE_MAX; size > 0 && size != before;) {
    const auto counted = stages->advance();
    before = std::exchange(size, graph.cluster().sum(stages->stage().count()));
    ++stage;
    for (std::size_t side = 0; side < sides.size(); ++side) {
      if (counted[side]) std::tie(last[side], lengths[side]) = std::pair(counted[side], stage);
    }
  }
  const auto is_endless = [&](std::size_t side) { return size > 0 && lengths[side] == stage; };
  const bool is_complete = graph.search().partition().is_exhausted();
  // Where the search is not complete, a counted arc may lead nowhere, and only a cycle says anything.
  for (std::size_t side = 0; side < sides.size() && is_complete; ++side) {
    if (!last[side] || is_endless(side)) continue;
    stages->trace_back(*last[side], sides[side]);
    sides[side].longest = lengths[side];
  }
  const VertexSet endless = stages->stage();
  stages.reset();
  for (std::size_t side = 0; side < sides.size(); ++side) {
    if (!is_endless(side)) continue;
    sides[side].longest_from = find_on_cycle(graph, endless, {false, side == 1});
    if (sides[side].longest_from) sides[side].longest = kUnbounded;
  }
  for (std::size_t side = 0; side < sides.size() && is_complete; ++side) {
    if (!is_endless(side) || sides[side].longest_from) continue;
    if (sides[1 - side].longest != kUnbounded) throw std::logic_error("an endless path has no counted cycle");
    sides[side].longest = kUnbounded;  // it follows the other side's cycle
    sides[side].longest_from = sides[1 - side].longest_from;
  }
}

}  // namespace lockcheck::checker
