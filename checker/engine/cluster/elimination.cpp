#include <atomic>
#include <lockcheck/checker/engine/cluster/elimination.hpp>
#include <random>

namespace lockcheck::checker {
namespace {

using Sender = SpreadGraph::Sender;
using Note = SpreadGraph::Note;

/// The union of the sets that several workers add.
class SharedActors {
 public:
  void add(const Actors& some) {
    for (std::size_t kind = 0; kind < bits_.size(); ++kind) {
      if ((some.bits[kind] & ~bits_[kind].load(std::memory_order_relaxed)) != 0) bits_[kind] |= some.bits[kind];
    }
  }
  [[nodiscard]] Actors load() const { return {{bits_[0], bits_[1], bits_[2]}}; }

 private:
  std::array<std::atomic<Word>, 3> bits_{};
};

Actors union_of(Cluster& cluster, Actors own) {
  for (Word& word : own.bits) word = cluster.union_of(word);
  return own;
}

class Elimination {
 public:
  Elimination(SpreadGraph& graph, VertexSet vertices, CycleGoal goal)
      : graph_(graph),
        cluster_(graph.cluster()),
        goal_(goal),
        left_(std::move(vertices)),
        classes_(graph.column<Class>()),
        random_(cluster_.rank()) {}

  std::optional<PortableVertex> find() {
    peel();
    for (std::size_t left = count_left(); left > 0;) {
      part();
      if (!sift()) break;
      const std::size_t before = std::exchange(left, count_left());
      // If few vertices were removed, the rest probably hold a good cycle.
      if (auto anchor = left > before / 8 * 7 ? try_nearest() : std::nullopt) return anchor;
    }
    // A failed try removes only vertices that another component leads to.
    while (count_left() > 0) {
      if (auto anchor = try_nearest()) return anchor;
      if (cluster_.sum(history_.reached.any() ? 1 : 0) == 0) throw std::logic_error("a sift has kept no good cycle");
      left_ -= history_.reached;
    }
    return std::nullopt;
  }

  ActorColumn barred_around(const PortableVertex& anchor) && {
    survey([](Sender& /*from*/) {}, {});
    if (lagged_on_.any()) lies_on_good_cycle(anchor, false);
    return std::move(barred_);
  }

 private:
  /// Two classes may get the same number by chance. That only merges them, and loses no cycle.
  using Class = std::uint16_t;

  static constexpr Word kHasMetGoal = Word{1} << 16U;
  /// A count of incoming arcs saturates at this value.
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

  /// An arc is open unless it lags on an actor that steps in no cycle through it.
  [[nodiscard]] bool is_open(const Sender& from, const GraphArc& arc) const {
    return barred_.lets_pass(from.vertex(), arc);
  }

  void post_to_all(Sender& from, const Note& note) const {
    for (const GraphArc& arc : from.arcs()) {
      if (!from.is_loop(arc) && is_open(from, arc)) from.post(arc, note);
    }
  }

  [[nodiscard]] bool is_at_goal(ThreadLabel own) const {
    return own.shared == goal_.is_shared && !(goal_.is_stall && at_rest(own.phase));
  }

  /// What a vertex achieves by its self-loops alone.
  struct Alone {
    Actors stepped;
    bool meets_goal = false;
  };

  [[nodiscard]] Alone alone(Sender& from) const {
    Alone found{{}, goal_.is_stall};
    for (const GraphArc& arc : from.arcs()) {
      if (!from.is_loop(arc) || !is_open(from, arc)) continue;
      found.stepped |= arc.actors;
      found.meets_goal = found.meets_goal || arc.counts;
    }
    found.meets_goal = found.meets_goal && is_at_goal(from.label());
    return found;
  }

  std::size_t count_left() { return cluster_.sum(left_.count()); }

  /// Makes each remaining vertex send once, and learns which actors matter for fairness.
  void survey(const std::function<void(Sender&)>& send, const std::function<void(Vertex, const Note&)>& receive) {
    SharedActors obliged;
    SharedActors lagged_on;
    const auto note_and_send = [&](Sender& from) {
      obliged.add(from.obliged());
      for (const GraphArc& arc : from.arcs()) lagged_on.add(arc.lags_on);
      send(from);
    };
    graph_.mark(left_);
    graph_.flood({0, note_and_send, receive});
    if (goal_.is_stall) learn_actors(obliged.load(), lagged_on.load());
  }

  void peel() {
    std::vector<std::uint8_t> arcs_in = graph_.column<std::uint8_t>();
    const auto send = [&](Sender& from) {
      const Alone own = alone(from);
      if (own.meets_goal && (!goal_.is_stall || !(from.obliged() - own.stepped).any())) arcs_in[from.vertex()] = kMany;
      post_to_all(from, {});
    };
    survey(send, [&](Vertex to, const Note& note) {
      if (takes(to, note) && arcs_in[to] != kMany) ++arcs_in[to];
    });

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

  void learn_actors(const Actors& obliged, const Actors& lagged_on) {
    obliged_ = union_of(cluster_, obliged);
    lagged_on_ = union_of(cluster_, lagged_on);
    // A thread may come to have the number of any of its peers.
    const Machine& machine = graph_.search().machine();
    for (int thread = 0; thread < int(machine.system().threads.size()); ++thread) {
      if (machine.peers(thread) == thread_bit(thread)) continue;
      renamed_threads_ = int(machine.system().threads.size());
      obliged_ |= thread_actor(thread);
      for (const Actors::Kind kind : {Actors::threads, Actors::spins}) {
        if ((lagged_on_.bits[kind] & machine.peers(thread)) != 0) lagged_on_.bits[kind] |= thread_bit(thread);
      }
    }
    barred_ = ActorColumn(graph_, lagged_on_);
  }

  /// Calls `visit` on each word of the two sets that matters, and on its place in a note.
  template <class Visit>
  std::size_t for_each_word(Actors& served, Actors& stepped, Visit visit) const {
    std::size_t place = 0;
    for (std::size_t kind = 0; kind < served.bits.size(); ++kind) {
      if (obliged_.bits[kind] != 0) visit(served.bits[kind], place++);
      if (lagged_on_.bits[kind] != 0) visit(stepped.bits[kind], place++);
    }
    return place;
  }

  void part() {
    VertexSet unreached = left_;
    // The slots are in hash order, so a fixed stride gives a random sample.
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
      const bool has_met_goal = history_.has_met_goal[vertex] != 0 || (arc.counts && is_at_goal(from.label()));
      Actors then_served = (served | arc.actors).image(arc.renaming, renamed_threads_);
      Actors then_stepped = (stepped | arc.actors).image(arc.renaming, renamed_threads_);
      Note note{classes_[vertex] | (has_met_goal ? kHasMetGoal : 0)};
      for_each_word(then_served, then_stepped, [&](Word word, std::size_t place) { note.words[place] = word; });
      from.post(arc, note);
    }
  }

  void add_history(Vertex to, const Note& note) {
    if (!takes(to, note)) return;
    Actors served;
    Actors stepped;
    for_each_word(served, stepped, [&](Word& word, std::size_t place) { word = note.words[place]; });
    bool is_news = !history_.reached.test_set(to);
    is_news |= history_.served.add(to, served);
    is_news |= history_.stepped.add(to, stepped);
    is_news |= (note.tag & kHasMetGoal) != 0 && std::exchange(history_.has_met_goal[to], 1) == 0;
    if (is_news) graph_.mark(to);
  }

  /// Computes the history of the paths that begin at `starts`.
  void trace_history(const VertexSet& starts) {
    history_ = {};  // free the old history first, to save memory
    history_ = {{graph_, obliged_}, {graph_, lagged_on_}, graph_.column<std::uint8_t>(), starts};
    graph_.mark(starts);
    Actors any;
    graph_.flood({for_each_word(any, any, [](Word /*word*/, std::size_t /*place*/) {}),
                  [&](Sender& from) { pass_history_on(from); },
                  [&](Vertex to, const Note& note) { add_history(to, note); }});
  }

  [[nodiscard]] bool has_good_history(Vertex vertex) const {
    return history_.has_met_goal[vertex] != 0 && history_.served.at(vertex) == obliged_;
  }

  /// Returns whether it has changed anything.
  bool sift() {
    trace_history(left_);
    bool has_changed = false;
    for_each_vertex(history_.reached, [&](Vertex vertex) {
      has_changed |= barred_.add(vertex, ~history_.stepped.at(vertex)) || !has_good_history(vertex);
      left_[vertex] = has_good_history(vertex);
    });
    return cluster_.sum(has_changed ? 1 : 0) > 0;
  }

  std::optional<PortableVertex> try_nearest() {
    WatchedGraph& local = graph_.local();
    std::optional<Vertex> own;
    for_each_vertex(left_, [&](Vertex vertex) {
      if ((!own || local.depth_of(vertex) < local.depth_of(*own)) && is_at_goal(local.label_of(vertex))) own = vertex;
    });
    std::optional<PortableVertex> anchor = graph_.nearest(own);
    history_ = {};
    return anchor && lies_on_good_cycle(*anchor, true) ? anchor : std::nullopt;
  }

  /// The paths from the anchor back to itself stay in its component, so their history is the component's. This bars the
  /// arcs that lag on an idle actor, until none is left or, if `may_fail`, the component is not good.
  bool lies_on_good_cycle(const PortableVertex& anchor, bool may_fail) {
    VertexSet start(graph_.size());
    const std::optional<Vertex> own = graph_.local().vertex_of(anchor);
    if (own) start.set(*own);
    for (Actors barred;;) {
      trace_history(start);
      if (may_fail && cluster_.sum(own && has_good_history(*own) ? 1 : 0) == 0) return false;
      const Actors idle = union_of(cluster_, own ? lagged_on_ - history_.stepped.at(*own) : Actors{});
      if (std::exchange(barred, idle) == idle) return true;
      for_each_vertex(history_.reached, [&](Vertex vertex) { barred_.add(vertex, ~history_.stepped.at(vertex)); });
    }
  }

  SpreadGraph& graph_;
  Cluster& cluster_;
  CycleGoal goal_;
  VertexSet left_;
  std::vector<Class> classes_;
  ActorColumn barred_;  ///< by vertex, the actors that step on no path to it
  History history_;
  Actors obliged_;  ///< the actors obliged at any vertex; this and the next two are set only for fair cycles
  Actors lagged_on_;
  int renamed_threads_ = 0;  ///< 0 without symmetry
  std::mt19937_64 random_;
  std::mt19937 shifts_{0};  // NOLINT(cert-msc32-c,cert-msc51-cpp): it must be the same on every rank
};

}  // namespace

std::optional<PortableVertex> find_on_cycle(SpreadGraph& graph, VertexSet vertices, CycleGoal goal) {
  return Elimination(graph, std::move(vertices), goal).find();
}

ActorColumn barred_around(SpreadGraph& graph, const PortableVertex& anchor) {
  return Elimination(graph, graph.members(), {}).barred_around(anchor);
}

}  // namespace lockcheck::checker
