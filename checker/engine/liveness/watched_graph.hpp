// The part of the state graph in which one thread, the watched one, stays where a property says it must not.
//
// If the search is incomplete, the graph has only the arcs between the states found so far. The machine still says
// which actors are obliged to step, so a fair cycle here is a fair cycle of the whole graph.
#pragma once

#include <lockcheck/checker/engine/liveness/arc_table.hpp>
#include <lockcheck/checker/engine/liveness/components.hpp>
#include <lockcheck/specs/properties.hpp>

namespace lockcheck::checker {

struct Watch {
  specs::Stall stall;
  Events ends = kEndsCall;     ///< the watched thread's events that leave the graph, unless `across_calls`
  bool with_spurious = false;  ///< fair cycles have no spurious moves; a bound holds over all runs
  Events counted_of_others{};  ///< counted while the watched thread waits, if they conflict with it
  Events counted_of_watched{};
  bool seeks_stall = true;
  bool while_held = false;              ///< only states in which some thread is in the critical section
  int most_active = kMostThreads;       ///< only states with at most this many threads that are not at rest
  const StallFilter* filter = nullptr;  ///< only states that pass it
  const ArcTable* table = nullptr;      ///< stored arcs, if any; made with the same filter
};

/// A vertex in terms that every rank knows, and how near it is to the initial state.
struct PortableVertex {
  State state;
  int watched = 0;
  int depth = 0;
};

/// A vertex is a state and the number that the watched thread has in it, which under symmetry varies among its
/// peers. Without a table, successors are made afresh each time. Not thread-safe.
class WatchedGraph {
 public:
  WatchedGraph(const Search& search, const Watch& watch, int thread);

  [[nodiscard]] std::size_t vertices() const { return exit() + 1; }
  /// An extra vertex, the target of each counted move that leaves the graph. It has no state and no arcs.
  [[nodiscard]] Vertex exit() const { return set_.slots() * peers_.size(); }
  [[nodiscard]] int renamed_threads() const { return renamed_threads_; }
  [[nodiscard]] std::size_t slot_of(Vertex vertex) const {
    return peers_.size() == 1 ? vertex : vertex / peers_.size();
  }
  [[nodiscard]] int watched_in(Vertex vertex) const { return peers_[vertex - slot_of(vertex) * peers_.size()]; }
  [[nodiscard]] int depth_of(Vertex vertex) const { return set_.depth(slot_of(vertex)); }
  [[nodiscard]] Vertex vertex_at(std::size_t slot, int watched) const { return slot * peers_.size() + rank_[watched]; }
  [[nodiscard]] PortableVertex portable(Vertex vertex) const;
  /// Empty if another rank has it.
  [[nodiscard]] std::optional<Vertex> vertex_of(const PortableVertex& anchor) const;

  /// Whether the vertex, which may be any number below `exit()`, is in the graph.
  bool contains(Vertex vertex);
  ThreadLabel label_of(Vertex vertex);
  Actors expand(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks = nullptr);

  /// Like `expand`, for successors that may lie on another rank. An arc's target is `exit()`, the vertex itself if the
  /// arc changes nothing, or else kNotLookedUp. It uses no table.
  Actors list_arcs(Vertex vertex, std::vector<GraphArc>& arcs);
  static constexpr Vertex kNotLookedUp = UINT64_MAX;
  /// Returns the target state of an arc that was just listed.
  [[nodiscard]] const Word* successor(const GraphArc& arc) const { return &out_.states[arc.move * state_.size()]; }

 private:
  void load(Vertex vertex);
  template <class LabelOf>
  [[nodiscard]] bool admits(LabelOf label_of, int watched) const;
  [[nodiscard]] bool admits_state(const Word* state, int watched) const;
  [[nodiscard]] bool admits_slot(std::size_t slot, int watched) const;
  Actors expand_afresh(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks);
  Actors expand_from_table(Vertex vertex, std::vector<GraphArc>& arcs, const std::uint32_t* marks);
  [[nodiscard]] bool allows(const Move& move, int watched) const;
  [[nodiscard]] bool counts(const Move& move, int watched, ThreadLabel own) const;
  [[nodiscard]] bool counts_as_exit(const Move& move, int watched) const;

  const Search& search_;
  const Machine& machine_;
  const StateSet& set_;
  bool has_exit_;
  Watch watch_;
  std::vector<int> peers_;
  std::array<int, kMostThreads> rank_{};  ///< among the peers
  int threads_;
  int renamed_threads_ = 0;
  std::size_t loaded_slot_ = SIZE_MAX;
  std::size_t expanded_slot_ = SIZE_MAX;
  State state_;
  Successors out_;
  std::vector<Word> keys_;
};

}  // namespace lockcheck::checker
