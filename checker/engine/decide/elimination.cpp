#include <atomic>
#include <lockcheck/checker/engine/decide/elimination.hpp>
#include <random>

namespace lockcheck::checker {
namespace {

using Sender = SpreadGraph::Sender;
using Note = SpreadGraph::Note;

/// A set of actors for each vertex. Few actors matter, so only the bytes that have any of those are kept.
class ActorColumn {
 public:
  ActorColumn() = default;
  ActorColumn(const SpreadGraph& graph, Actors kept) : kept_(kept) {
    for (unsigned shift = 0; shift < kWordBits; shift += CHAR_BIT) {
      if (std::uint8_t(kept >> shift) != 0) shifts_.push_back(shift);
    }
    bytes_ = graph.column<std::uint8_t>(shifts_.size());
  }

  [[nodiscard]] Actors at(Vertex vertex) const {
    Actors actors = 0;
    const std::uint8_t* byte = bytes_.data() + vertex * shifts_.size();
    for (const unsigned shift : shifts_) actors |= Actors{*byte++} << shift;
    return actors;
  }

  void set(Vertex vertex, Actors actors) {
    std::uint8_t* byte = bytes_.data() + vertex * shifts_.size();
    for (const unsigned shift : shifts_) *byte++ = std::uint8_t((actors & kept_) >> shift);
  }

  /// False if it had them all.
  bool add(Vertex vertex, Actors actors) {
    const Actors known = at(vertex);
    if ((actors & kept_ & ~known) == 0) return false;
    set(vertex, known | actors);
    return true;
  }

 private:
  Actors kept_ = 0;
  std::vector<unsigned> shifts_;
  std::vector<std::uint8_t> bytes_;
};

class Elimination {
 public:
  Elimination(SpreadGraph& graph, VertexSet vertices, CycleGoal goal)
      : graph_(graph),
        cluster_(graph.cluster()),
        goal_(goal),
        left_(std::move(vertices)),
        classes_(graph.column<Class>()),
        random_(cluster_.rank()) {}

  std::optional<Exhibit> find() {
    peel();
    for (std::size_t left = count_left(); left > 0;) {
      part();
      if (!sift()) break;
      const std::size_t before = std::exchange(left, count_left());
      // If little has gone, the rest is likely to be good.
      if (auto exhibit = left > before / 8 * 7 ? try_nearest() : std::nullopt) return exhibit;
    }
    // Each try that fails takes away only vertices that some other component leads to.
    while (count_left() > 0) {
      if (auto exhibit = try_nearest()) return exhibit;
      if (cluster_.sum(history_.reached.any() ? 1 : 0) == 0) throw std::logic_error("a sift has kept no good cycle");
      left_ -= history_.reached;
    }
    return std::nullopt;
  }

 private:
  /// Classes that get one number by chance are only joined again, which loses no cycle.
  using Class = std::uint16_t;

  static constexpr Word kHasMetGoal = Word{1} << 16U;
  /// A count of arcs that has got here stays here.
  static constexpr std::uint8_t kMany = UINT8_MAX;

  /// What the paths to each vertex have done.
  struct History {
    ActorColumn served;
    ActorColumn stepped;
    std::vector<std::uint8_t> has_met_goal;
    VertexSet reached;
  };

  [[nodiscard]] bool takes(Vertex vertex, const Note& note) const {
    return classes_[vertex] == Class(note.tag) && left_[vertex];
  }

  /// An arc may lag only on those who can step in a cycle through it.
  [[nodiscard]] bool is_open(const Sender& from, const GraphArc& arc) const {
    return arc.lags_on == 0 || (arc.lags_on & barred_.at(from.vertex())) == 0;
  }

  void post_to_all(Sender& from, const Note& note) const {
    for (const GraphArc& arc : from.arcs()) {
      if (!from.is_loop(arc) && is_open(from, arc)) from.post(arc, note);
    }
  }

  [[nodiscard]] bool is_at_goal(Glimpse own) const {
    return own.shared == goal_.is_shared && !(goal_.is_stall && at_rest(own.phase));
  }

  /// What the vertex and its loops do.
  struct Alone {
    Actors stepped = 0;
    bool meets_goal = false;
  };

  [[nodiscard]] Alone alone(Sender& from) const {
    Alone found{0, goal_.is_stall};
    for (const GraphArc& arc : from.arcs()) {
      if (!from.is_loop(arc) || !is_open(from, arc)) continue;
      found.stepped |= arc.actors;
      found.meets_goal = found.meets_goal || arc.counts;
    }
    found.meets_goal = found.meets_goal && is_at_goal(from.glimpse());
    return found;
  }

  static void add_to(std::atomic<Actors>& all, Actors some) {
    if ((some & ~all.load(std::memory_order_relaxed)) != 0) all |= some;
  }

  std::size_t count_left() { return cluster_.sum(left_.count()); }

  /// It also learns which actors matter.
  void peel() {
    std::vector<std::uint8_t> arcs_in = graph_.column<std::uint8_t>();
    std::atomic<Actors> obliged{0};
    std::atomic<Actors> lagged_on{0};
    const auto count = [&](Sender& from) {
      const Alone own = alone(from);
      if (own.meets_goal && (!goal_.is_stall || (from.obliged() & ~own.stepped) == 0)) arcs_in[from.vertex()] = kMany;
      add_to(obliged, from.obliged());
      for (const GraphArc& arc : from.arcs()) add_to(lagged_on, arc.lags_on);
      post_to_all(from, {});
    };
    graph_.mark(left_);
    graph_.flood({0, count, [&](Vertex to, const Note& note) {
                    if (takes(to, note) && arcs_in[to] != kMany) ++arcs_in[to];
                  }});
    if (goal_.is_stall) learn_actors(obliged, lagged_on);

    const auto drop = [&](Vertex vertex) {
      left_.reset(vertex);
      graph_.mark(vertex);
    };
    for_each_vertex(left_, [&](Vertex vertex) {
      if (arcs_in[vertex] == 0) drop(vertex);
    });
    graph_.flood({0, [&](Sender& from) { post_to_all(from, {}); },
                  [&](Vertex to, const Note& note) {
                    if (takes(to, note) && arcs_in[to] != kMany && --arcs_in[to] == 0) drop(to);
                  }});
  }

  void learn_actors(Actors obliged, Actors lagged_on) {
    obliged_ = cluster_.union_of(obliged);
    lagged_on_ = cluster_.union_of(lagged_on);
    barred_ = ActorColumn(graph_, lagged_on_);
    // A thread may come to have the number of any of its peers.
    const Machine& machine = graph_.search().machine();
    for (int thread = 0; thread < int(machine.system().threads.size()); ++thread) {
      if (machine.peers(thread) != actor(thread)) renamed_ |= actor(thread);
    }
    obliged_ |= renamed_;
  }

  void part() {
    VertexSet unreached = left_;
    // The slots are in the order of a hash, so every so-manieth is a random choice.
    for (std::size_t stride = std::bit_ceil(cluster_.sum(graph_.size())); stride > 1; stride /= 2) {
      const auto shift = Class(shifts_() | 1U);
      const auto reach = [&](Vertex vertex) {
        unreached.reset(vertex);
        classes_[vertex] += shift;
        graph_.mark(vertex);
      };
      for (Vertex vertex = random_() % stride; vertex < graph_.size(); vertex += stride) {
        if (unreached[vertex]) reach(vertex);
      }
      graph_.flood({0, [&](Sender& from) { post_to_all(from, {Class(classes_[from.vertex()] - shift)}); },
                    [&](Vertex to, const Note& note) {
                      if (unreached[to] && takes(to, note)) reach(to);
                    }});
    }
  }

  [[nodiscard]] Actors renamed(Actors actors, Permutation renaming) const {
    Actors result = actors & ~renamed_;
    for (Actors rest = actors & renamed_; rest != 0; rest &= rest - 1)
      result |= actor(renaming[std::countr_zero(rest)]);
    return result;
  }

  void pass_history_on(Sender& from) {
    const Vertex vertex = from.vertex();
    const Alone own = alone(from);
    history_.served.add(vertex, own.stepped | ~from.obliged());
    history_.stepped.add(vertex, own.stepped);
    if (own.meets_goal) history_.has_met_goal[vertex] = 1;
    const Actors served = history_.served.at(vertex);
    const Actors stepped = history_.stepped.at(vertex);
    for (const GraphArc& arc : from.arcs()) {
      if (from.is_loop(arc) || !is_open(from, arc)) continue;
      const bool has_met_goal = history_.has_met_goal[vertex] != 0 || (arc.counts && is_at_goal(from.glimpse()));
      from.post(arc, {classes_[vertex] | (has_met_goal ? kHasMetGoal : 0),
                      {renamed(served | arc.actors, arc.renaming), stepped | arc.actors}});
    }
  }

  void add_history(Vertex to, const Note& note) {
    if (!takes(to, note)) return;
    bool is_news = !history_.reached.test_set(to);
    is_news |= history_.served.add(to, note.words[0]);
    is_news |= history_.stepped.add(to, note.words[1]);
    is_news |= (note.tag & kHasMetGoal) != 0 && std::exchange(history_.has_met_goal[to], 1) == 0;
    if (is_news) graph_.mark(to);
  }

  /// Of the paths that begin at these vertices.
  void trace_history(const VertexSet& starts) {
    history_ = {};  // so that two are never held
    history_ = {{graph_, obliged_}, {graph_, lagged_on_}, graph_.column<std::uint8_t>(), starts};
    graph_.mark(starts);
    graph_.flood({lagged_on_ != 0 ? 2U : 1U, [&](Sender& from) { pass_history_on(from); },
                  [&](Vertex to, const Note& note) { add_history(to, note); }});
  }

  [[nodiscard]] bool has_good_history(Vertex vertex) const {
    return history_.has_met_goal[vertex] != 0 && history_.served.at(vertex) == obliged_;
  }

  /// False if it changes nothing.
  bool sift() {
    trace_history(left_);
    bool has_changed = false;
    for_each_vertex(history_.reached, [&](Vertex vertex) {
      has_changed |= barred_.add(vertex, ~history_.stepped.at(vertex)) || !has_good_history(vertex);
      left_[vertex] = has_good_history(vertex);
    });
    return cluster_.sum(has_changed ? 1 : 0) > 0;
  }

  /// The paths from a vertex back to itself stay in its component, so their history is that component's.
  std::optional<Exhibit> try_nearest() {
    WatchedGraph& local = graph_.local();
    std::optional<Vertex> own;
    for_each_vertex(left_, [&](Vertex vertex) {
      if ((!own || local.depth_of(vertex) < local.depth_of(*own)) && is_at_goal(local.glimpse_of(vertex))) own = vertex;
    });
    std::optional<Exhibit> exhibit = graph_.nearest(own);
    history_ = {};
    if (!exhibit) return std::nullopt;
    VertexSet start(graph_.size());
    own = local.vertex_of(*exhibit);
    if (own) start.set(*own);
    for (;;) {
      trace_history(start);
      const bool is_good = cluster_.sum(own && has_good_history(*own) ? 1 : 0) > 0;
      const Actors idle = cluster_.union_of(own ? lagged_on_ & ~history_.stepped.at(*own) : 0);
      const bool is_settled = !is_good || std::exchange(exhibit->forbidden, idle) == idle;
      graph_.forbid_lagging(is_settled ? 0 : idle);
      if (is_settled) return is_good ? exhibit : std::nullopt;
    }
  }

  SpreadGraph& graph_;
  Cluster& cluster_;
  CycleGoal goal_;
  VertexSet left_;
  std::vector<Class> classes_;
  ActorColumn barred_;  ///< those who step on no path to the vertex
  History history_;
  Actors obliged_ = 0;  ///< somewhere; like the next two, only if fairness is asked for
  Actors lagged_on_ = 0;
  Actors renamed_ = 0;
  std::mt19937_64 random_;
  std::mt19937 shifts_{0};  // NOLINT(cert-msc32-c,cert-msc51-cpp): it must be the same on every rank
};

}  // namespace

std::optional<Exhibit> find_on_cycle(SpreadGraph& graph, VertexSet vertices, CycleGoal goal) {
  return Elimination(graph, std::move(vertices), goal).find();
}

}  // namespace lockcheck::checker
