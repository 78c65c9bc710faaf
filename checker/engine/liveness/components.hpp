// Strongly connected components of an implicit graph, with what liveness asks of each: is it fair, and how many
// counted arcs can a path from it take?
//
// This is the path-based algorithm, with Couvreur's way of gathering marks on the stack of roots. Boost.Graph would
// need the edges stored, or expand each vertex twice; tests/bench/components.cpp compares the two.
//
// Under symmetry an arc renames the threads. Each vertex on the stack then has a frame, which maps its thread numbers
// to those of the first vertex. The arcs that close cycles show which threads can take each other's places, and so form
// an orbit. A component is weakly fair if, in each orbit, some thread steps or is not obliged to. An arc that lags on
// an actor is allowed if some actor of that orbit steps (Emerson and Sistla, 1997).
#pragma once

#include <algorithm>
#include <limits>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/support/pages.hpp>
#include <span>
#include <tuple>
#include <vector>

namespace lockcheck::checker {

using Vertex = std::uint64_t;

struct GraphArc {
  Vertex target;
  bool counts = false;
  int move = 0;  ///< its index among the machine's moves
  Actors actors{};
  Actors lags_on{};
  Permutation renaming{};
};

inline constexpr std::uint32_t kUnbounded = (1U << 31U) - 1;

struct Component {
  std::span<const Vertex> members;
  bool fair;
  /// The actors whose Streett pairs fail: some arc of the component lags on them, but they never step in it. A fair
  /// cycle must avoid those arcs. They are numbered as at the start of the search; see ComponentFinder::barred_at.
  Actors idle;
  bool has_counted_cycle;
  std::uint32_t longest;  ///< the most counted arcs on a path from here
};

/// A Graph has `vertices()`, `renamed_threads()` (0 without symmetry), and `expand(vertex, arcs, marks)`, which
/// replaces `arcs` and returns the actors that are obliged to step. `marks` is there to be prefetched.
template <class Graph>
class ComponentFinder {
 public:
  ComponentFinder(Graph& graph, const Budget& budget)
      : graph_(graph),
        budget_(budget),
        threads_(graph.renamed_threads()),
        pages_(mark_bytes(graph, budget), mark_bytes(graph, budget)),
        marks_(pages_.as<std::uint32_t>()),
        frames_(threads_),
        pending_renamings_(threads_) {
    pages_.will_use(pages_.size());
  }

  [[nodiscard]] bool has_visited(Vertex vertex) const { return marks_[vertex] != 0; }
  [[nodiscard]] std::uint32_t longest_from(Vertex visited) const { return marks_[visited] & ~kDone; }

  /// Lets a finished vertex be explored again, in a graph that has since lost arcs.
  void forget(Vertex finished) { marks_[finished] = 0; }

  /// Returns the barred actors and the component's idle ones, as numbered at this member. Call it only while the
  /// component is being reported.
  [[nodiscard]] Actors barred_at(const Component& component, std::size_t member) const {
    return (barred_ | component.idle).preimage(frames_[stack_.size() - component.members.size() + member], threads_);
  }

  /// Reports each component that `start` reaches and no earlier call has, successors first. It leaves out the arcs
  /// that lag on the `barred` actors, which are numbered as at `start`.
  template <class Report>
  void explore(Vertex start, Report report, const Actors& barred = {}) {
    barred_ = barred;
    enter({start}, {});
    while (!path_.empty()) {
      const Visit visit = path_.back();
      if (pending_.size() == visit.first_pending) {
        path_.pop_back();
        if (roots_.back().position == visit.position) complete(report);
        continue;
      }
      const GraphArc arc = pop_pending();
      if (has_visited(arc.target)) {
        follow_known(frames_[visit.position], arc);
      } else {
        enter(arc, frames_[visit.position]);
      }
    }
  }

 private:
  /// A mark is 0, or 1 + a position on the stack, or this bit and the longest path.
  static constexpr std::uint32_t kDone = 1U << 31U;

  /// As a pending arc's `last_actor`, it means that the arc's actors are stored in `crowded_`.
  static constexpr unsigned kCrowded = 255;

  struct Visit {
    std::uint32_t position;
    std::size_t first_pending;
  };

  struct Root {
    Actors stepping;
    Actors excused;  ///< the actors that are not obliged to step at some member
    Actors lags_on;
    Actors entry_actors;
    Actors entry_lags_on;
    Permutation orbits;  ///< maps each thread to the least of its orbit
    std::uint32_t position;
    std::uint32_t longest;
    bool entry_counts;
    bool has_counted_cycle;
  };

  /// The stack may be as deep as the graph is large, so the arcs on it are packed.
  struct PendingArc {
    Vertex target : 46;
    Vertex first_actor : 8;
    Vertex last_actor : 8;
    Vertex counts : 1;
    Vertex lags : 1;  ///< the arc lags on `last_actor`, which does not step
  };

  static std::size_t mark_bytes(const Graph& graph, const Budget& budget) {
    const std::size_t bytes = graph.vertices() * sizeof(std::uint32_t);
    budget.check(bytes);
    return bytes;
  }

  [[nodiscard]] Actors named(const Actors& actors, const Permutation& frame) const {
    return threads_ == 0 ? actors : actors.image(frame, threads_);
  }

  void push_pending(const GraphArc& arc) {
    // Few moves have more than two actors. Actors::kCount stands for none.
    const int first = arc.actors.first();
    const Actors others = (arc.actors - Actors::numbered(first)) | arc.lags_on;
    const bool lags = arc.lags_on.any();
    const bool is_crowded =
        others.any() && (others != Actors::numbered(others.first()) || (lags && arc.actors != Actors::numbered(first)));
    const unsigned last = is_crowded ? kCrowded : unsigned(others.first());
    pending_.push_back(
        {arc.target & low_bits(46), unsigned(first) & 255U, last & 255U, arc.counts ? 1U : 0U, lags ? 1U : 0U});
    if (is_crowded) crowded_.emplace_back(arc.actors, arc.lags_on);
    pending_renamings_.push(arc.renaming);
  }

  GraphArc pop_pending() {
    const PendingArc packed = pending_.back();
    pending_.pop_back();
    GraphArc arc{packed.target,           packed.counts != 0, 0, Actors::numbered(packed.first_actor), {},
                 pending_renamings_.pop()};
    if (packed.last_actor == kCrowded) {
      std::tie(arc.actors, arc.lags_on) = crowded_.back();
      crowded_.pop_back();
    } else if (packed.last_actor != Actors::kCount) {
      (packed.lags != 0 ? arc.lags_on : arc.actors) |= Actors::numbered(packed.last_actor);
    }
    return arc;
  }

  void enter(const GraphArc& entry, const Permutation& source_frame) {
    const Vertex vertex = entry.target;
    const Permutation frame = entry.renaming.inverse(threads_).then(source_frame, threads_);
    constexpr std::size_t kCheckInterval = 4096;
    if (++entered_ % kCheckInterval == 0) {
      budget_.check();
      budget_.report([&] { return "looking for cycles: " + std::to_string(entered_) + " states of this pass"; });
    }
    const auto position = std::uint32_t(stack_.size());
    if (position + 1 == kUnbounded) throw LimitReached("a component has more than 2^31 states");
    marks_[vertex] = position + 1;
    stack_.push_back(vertex);
    frames_.push(frame);
    const Actors obliged = graph_.expand(vertex, arcs_, marks_);
    roots_.push_back({{},
                      ~named(obliged, frame),
                      {},
                      named(entry.actors, source_frame),
                      named(entry.lags_on, source_frame),
                      {},
                      position,
                      0,
                      entry.counts,
                      false});
    path_.push_back({position, pending_.size()});
    for (const GraphArc& arc : arcs_) {
      if (barred_.any() && named(arc.lags_on, frame).meets(barred_)) continue;
      has_visited(arc.target) ? follow_known(frame, arc) : push_pending(arc);
    }
  }

  /// `frame` is that of the arc's source.
  void follow_known(const Permutation& frame, const GraphArc& arc) {
    const std::uint32_t mark = marks_[arc.target];
    if ((mark & kDone) != 0) return lengthen(mark & ~kDone, arc.counts);
    while (roots_.back().position >= mark) merge_top_root();
    Root& root = roots_.back();
    root.stepping |= named(arc.actors, frame);
    root.lags_on |= named(arc.lags_on, frame);
    root.has_counted_cycle = root.has_counted_cycle || arc.counts;
    if (threads_ == 0) return;
    const Permutation known = frames_[mark - 1];
    for (int thread = 0; thread < threads_; ++thread) join(root.orbits, frame[thread], known[arc.renaming[thread]]);
  }

  void merge_top_root() {
    const Root& inner = roots_.back();
    Root& outer = roots_[roots_.size() - 2];
    outer.stepping |= inner.stepping | inner.entry_actors;
    outer.excused |= inner.excused;
    outer.lags_on |= inner.lags_on | inner.entry_lags_on;
    outer.has_counted_cycle = outer.has_counted_cycle || inner.has_counted_cycle || inner.entry_counts;
    outer.longest = std::max(outer.longest, inner.longest);
    for (int thread = 0; thread < threads_; ++thread) join(outer.orbits, thread, inner.orbits[thread]);
    roots_.pop_back();
  }

  void join(Permutation& orbits, int one, int other) const {
    const int least = std::min(orbits[one], orbits[other]);
    const int most = std::max(orbits[one], orbits[other]);
    for (int thread = most; least != most && thread < threads_; ++thread) {
      if (orbits[thread] == most) orbits.set(thread, least);
    }
  }

  void lengthen(std::uint32_t onwards, bool counts) {
    std::uint32_t& longest = roots_.back().longest;
    longest = std::max(longest, std::min(onwards + (counts ? 1 : 0), kUnbounded));
  }

  template <class Report>
  void complete(Report& report) {
    const Root& root = roots_.back();
    const std::uint32_t longest = root.has_counted_cycle ? kUnbounded : root.longest;
    const std::span<const Vertex> members = std::span(stack_).subspan(root.position);
    for (const Vertex member : members) marks_[member] = kDone | longest;
    const auto with_orbits = [&](const Actors& actors) {
      return named(actors, root.orbits).preimage(root.orbits, threads_);
    };
    const bool fair = !(~with_orbits(root.stepping | root.excused)).any();
    const Actors idle = root.lags_on.any() ? with_orbits(root.lags_on) - with_orbits(root.stepping) : Actors{};
    report(Component{members, fair, idle, root.has_counted_cycle, longest});
    stack_.resize(root.position);
    frames_.shorten(root.position);
    const bool entry_counts = root.entry_counts;
    roots_.pop_back();
    if (!roots_.empty()) lengthen(longest, entry_counts);
  }

  Graph& graph_;
  const Budget& budget_;
  int threads_;
  Pages pages_;
  std::uint32_t* marks_;
  std::size_t entered_ = 0;
  Actors barred_;
  std::vector<Vertex> stack_;  ///< visited, and not yet in a finished component
  PermutationStack frames_;
  std::vector<Visit> path_;
  std::vector<Root> roots_;
  std::vector<PendingArc> pending_;
  std::vector<std::pair<Actors, Actors>> crowded_;
  PermutationStack pending_renamings_;
  std::vector<GraphArc> arcs_;
};

}  // namespace lockcheck::checker
