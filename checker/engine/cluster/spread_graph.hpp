// A watched graph whose vertices lie on several ranks. It stores no arcs, so it can only be walked forwards: a vertex
// sends notes along its arcs, and they are handed to the ranks that have the targets. All ranks make each call
// together.
#pragma once

#include <boost/dynamic_bitset.hpp>
#include <deque>
#include <lockcheck/checker/engine/liveness/cycle_search.hpp>

namespace lockcheck::checker {

/// A set of this rank's vertices.
using VertexSet = boost::dynamic_bitset<Word>;

template <class Visit>
void for_each_vertex(const VertexSet& set, Visit visit) {
  for (Vertex vertex = set.find_first(); vertex != VertexSet::npos; vertex = set.find_next(vertex)) visit(vertex);
}

class SpreadGraph {
 public:
  struct Note {
    Word tag = 0;  ///< of 56 bits
    std::array<Word, 6> words{};
  };

  /// One worker's view of the vertex that is sending.
  class alignas(64) Sender {
   public:
    Sender(const Search& search, const CycleSearch& cycles);

    [[nodiscard]] Vertex vertex() const { return vertex_; }
    [[nodiscard]] std::size_t index() const { return index_; }  ///< among the sources of the round
    [[nodiscard]] const Actors& obliged() const { return obliged_; }
    [[nodiscard]] const std::vector<GraphArc>& arcs() const { return arcs_; }
    [[nodiscard]] ThreadLabel label() { return graph_.label_of(vertex_); }
    [[nodiscard]] bool is_loop(const GraphArc& arc) const { return arc.target == vertex_; }
    /// Sends the note to the arc's target, unless the arc leaves the graph.
    void post(const GraphArc& arc, const Note& note);

   private:
    friend class SpreadGraph;

    const Partition& partition_;
    WatchedGraph graph_;
    std::size_t words_;
    std::size_t note_words_ = 0;
    Vertex vertex_ = 0;
    std::size_t index_ = 0;
    Actors obliged_;
    std::vector<GraphArc> arcs_;
    std::vector<std::vector<Word>> outboxes_;  ///< by rank
  };

  struct Errand {
    std::size_t note_words = 0;                        ///< how many of Note::words are sent
    std::function<void(Sender&)> send;                 ///< runs on several workers at once, never during `receive`
    std::function<void(Vertex, const Note&)> receive;  ///< runs on one worker
  };

  SpreadGraph(const Search& search, const CycleSearch& cycles, const Budget& budget);

  /// The graph for use on the calling thread.
  [[nodiscard]] WatchedGraph& local() { return senders_[0].graph_; }
  [[nodiscard]] const Search& search() const { return search_; }
  [[nodiscard]] Cluster& cluster() const { return search_.partition().cluster(); }
  /// An upper bound on the vertex numbers.
  [[nodiscard]] std::size_t size() const { return marked_.size(); }
  /// The most vertices that may send in one round.
  [[nodiscard]] std::size_t batch() const { return batch_; }

  /// Allocates `per_vertex` values for each vertex. Throws LimitReached if there is no room.
  template <class Value>
  [[nodiscard]] std::vector<Value> column(std::size_t per_vertex = 1) const {
    budget_.check(size() * per_vertex * sizeof(Value));
    return std::vector<Value>(size() * per_vertex);
  }

  [[nodiscard]] VertexSet members();

  /// Each source sends, and this rank receives its notes. Returns false if no rank had a source.
  bool round(std::span<const Vertex> sources, const Errand& errand);

  void mark(Vertex vertex) { marks_ += marked_.test_set(vertex) ? 0 : 1; }
  void mark(const VertexSet& vertices);
  /// Each marked vertex sends, and loses its mark, until no rank has any. `receive` may mark more.
  void flood(const Errand& errand);

  /// Of the vertices that the ranks put forward, the one that is nearest to the initial state.
  [[nodiscard]] std::optional<PortableVertex> nearest(std::optional<Vertex> own);

 private:
  void in_parts(std::size_t count, const std::function<void(Sender&, std::size_t, std::size_t)>& job);
  void look_up(Parcel parcel, std::size_t stride);

  const Search& search_;
  const Budget& budget_;
  std::size_t words_;
  std::size_t batch_;
  std::deque<Sender> senders_;  ///< by worker
  VertexSet marked_;
  std::size_t marks_ = 0;
  std::vector<Vertex> targets_;  ///< of the notes in one parcel
  std::size_t expanded_ = 0;
};

}  // namespace lockcheck::checker
