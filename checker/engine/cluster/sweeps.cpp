#include <lockcheck/checker/engine/cluster/cycle_wire.hpp>
#include <lockcheck/checker/engine/cluster/elimination.hpp>
#include <lockcheck/checker/engine/cluster/longest_paths.hpp>
#include <lockcheck/checker/engine/cluster/sweeps.hpp>
#include <lockcheck/checker/engine/liveness/path_fairness.hpp>
#include <unordered_set>

namespace lockcheck::checker {
namespace {

/// What a cycle must have.
struct Want {
  enum Kind : std::uint8_t { counted_arc, step, step_or_excuse };

  Kind kind;
  int who = 0;
};

/// A shortest cycle through one vertex, breadth-first over pairs of a vertex and the number of the actor that is owed.
class CycleCloser {
 public:
  CycleCloser(SpreadGraph& graph, const ActorColumn& barred, const PortableVertex& anchor, Want want)
      : graph_(graph), barred_(barred), start_(graph.local().vertex_of(anchor)), want_(want) {
    if (start_) visit(*start_, want.who, {});
  }

  std::vector<int> moves() {
    const SpreadGraph::Errand errand{
        1, [&](SpreadGraph::Sender& from) { send(from); },
        [&](Vertex to, const SpreadGraph::Note& note) {
          visit(to, int(note.tag % kOwedNumbers), Link{note.words[0], int(note.tag / kOwedNumbers)});
        }};
    Cluster& cluster = graph_.cluster();
    for (std::size_t count = 0; cluster.sum(end_ ? 1 : 0) == 0; done_ += count) {
      count = std::min(graph_.batch(), vertices_.size() - done_);
      const std::vector<Vertex> sources(vertices_.data() + done_, vertices_.data() + done_ + count);
      if (!graph_.round(sources, errand)) throw std::logic_error("a component lacks a cycle that a sweep promised");
    }
    std::vector<int> moves;
    for (Link link = gathered(cluster, end_).at(0); link.second >= 0;) {
      moves.push_back(link.second);
      const bool is_own = link.first % cluster.ranks() == Word(cluster.rank());
      link = gathered(cluster, is_own ? std::optional(links_[link.first / cluster.ranks()]) : std::nullopt).at(0);
    }
    std::ranges::reverse(moves);
    return moves;
  }

 private:
  /// The previous visit, encoded as index * ranks + rank, and the move from there, or -1 at the start.
  using Link = std::pair<Word, int>;

  static constexpr int kNobody = Actors::kCount;
  static constexpr Word kOwedNumbers = kNobody + 1;

  void visit(Vertex vertex, int owed, std::optional<Link> link) {
    if (!seen_.insert(vertex * kOwedNumbers + Word(owed)).second) return;
    vertices_.push_back(vertex);
    owed_.push_back(std::uint8_t(owed));
    links_.push_back(link.value_or(Link{0, -1}));
    if (vertex == start_ && owed == kNobody) end_ = link;
  }

  [[nodiscard]] bool pays(const GraphArc& arc, const Actors& obliged, int who) const {
    if (want_.kind == Want::counted_arc) return arc.counts;
    return arc.actors.has(who) || (want_.kind == Want::step_or_excuse && !obliged.has(who));
  }

  void send(SpreadGraph::Sender& from) const {
    const std::size_t index = done_ + from.index();
    const int who = owed_[index];
    for (const GraphArc& arc : from.arcs()) {
      if (!barred_.lets_pass(from.vertex(), arc)) continue;
      const int then = who == kNobody || pays(arc, from.obliged(), who) ? kNobody : Actors::renamed(who, arc.renaming);
      from.post(arc, {Word(arc.move) * kOwedNumbers + Word(then),
                      {index * graph_.cluster().ranks() + graph_.cluster().rank()}});
    }
  }

  SpreadGraph& graph_;
  const ActorColumn& barred_;
  std::optional<Vertex> start_;
  Want want_;
  std::unordered_set<Word> seen_;
  std::vector<Vertex> vertices_;  ///< by visit, as are the next two
  std::vector<std::uint8_t> owed_;
  std::vector<Link> links_;
  std::size_t done_ = 0;
  std::optional<Link> end_;
};

std::vector<int> fair_cycle(SpreadGraph& graph, const PortableVertex& anchor) {
  const Machine& machine = graph.search().machine();
  const ActorColumn barred = barred_around(graph, anchor);
  PathFairness fairness;
  Successors out;
  const auto go_round = [&](Want want) {
    State state = anchor.state;
    for (const int index : CycleCloser(graph, barred, anchor, want).moves()) {
      machine.expand(state.data(), out);
      const Move& move = out.moves[index];
      fairness.add({0, false, index, move.actors, move.lags_on, move.renaming}, out.obliged);
      std::copy_n(&out.states[index * state.size()], state.size(), state.begin());
    }
  };
  machine.expand(anchor.state.data(), out);
  const Actors obliged = out.obliged;
  for (int who = 0; who < Actors::kCount; ++who) {
    const bool is_excused = !obliged.has(who) || !obliged.has(fairness.number_now(who));
    if (!is_excused && !fairness.has_served(who)) go_round({Want::step_or_excuse, fairness.number_now(who)});
  }
  while (fairness.owed().any()) go_round({Want::step, fairness.number_now(fairness.owed().first())});
  return fairness.moves();
}

}  // namespace

void sweep(CycleSearch& cycles, const Search& search, const Budget& budget) {
  const auto work = [&] {
    SpreadGraph graph(search, cycles, budget);
    const VertexSet vertices = graph.members();
    if (!cycles.watch.counted_of_others.empty() || !cycles.watch.counted_of_watched.empty())
      find_longest(graph, vertices, cycles.sides);
    if (!cycles.watch.seeks_stall) return;
    const bool has_readers = std::ranges::any_of(search.machine().system().threads[cycles.thread],
                                                 [](const Node& node) { return node.standing.shared; });
    cycles.sides[0].stall = find_on_cycle(graph, vertices, {true, false});
    if (has_readers) cycles.sides[1].stall = find_on_cycle(graph, vertices, {true, true});
  };
  lead(search.partition().cluster(), work, Task::sweep, search.partition().number(), Question::of(cycles));
}

std::vector<int> cycle_across_ranks(const CycleSearch& cycles, const PortableVertex& anchor, bool is_fair,
                                    const Search& search, const Budget& budget) {
  const auto work = [&] {
    SpreadGraph graph(search, cycles, budget);
    return is_fair ? fair_cycle(graph, anchor) : CycleCloser(graph, {}, anchor, {Want::counted_arc}).moves();
  };
  return lead(search.partition().cluster(), work, Task::close_cycle, search.partition().number(), Question::of(cycles),
              anchor, is_fair);
}

}  // namespace lockcheck::checker
