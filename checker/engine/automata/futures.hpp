// What each thread of a program may still do, as a set of facts for each node.
//
// A thread that has ended waits at node 0 to be started again. Following that loop would give every node the facts of
// the whole automaton. So a thread's future ends at node 0, and what it does after a start counts as the future of the
// thread that starts it.
//
// What lies behind a missing row does not count: a search that comes there has made a discovery, and starts again.
#pragma once

#include <array>
#include <functional>
#include <lockcheck/checker/terms/automaton.hpp>

namespace lockcheck::checker {

class Futures {
 public:
  using Bits = std::span<const std::uint64_t>;
  /// Where each thread stands: its node, and at node 0 also the value of its gate.
  using Vertices = std::array<std::uint32_t, kMostThreads>;

  /// A backward analysis, in the usual form of gen and kill.
  struct Rule {
    std::size_t facts = 0;
    /// Appends the facts that the edge generates. A missing row has kDeferredEdge.
    std::function<void(int thread, const Node&, const Edge&, std::vector<int>& facts)> generate;
    /// The fact that does not flow back over the edge, or -1.
    std::function<int(const Node&, const Edge&)> kill{};
  };

  Futures(const System& system, const Rule& rule);

  template <class NodeOf, class ValueOf>
  [[nodiscard]] Vertices vertices(NodeOf node_of, ValueOf value_of) const {
    Vertices found;
    for (std::size_t thread = 0; thread < threads_.size(); ++thread) {
      const Thread& own = threads_[thread];
      const NodeId node = node_of(int(thread));
      found[thread] = node == 0 && own.gate != kNowhere ? own.first_start + value_of(own.gate) : own.first_node + node;
    }
    return found;
  }

  [[nodiscard]] Bits at(std::uint32_t vertex) const { return {&facts_[vertex * words_], words_}; }
  [[nodiscard]] bool has(std::uint32_t vertex, int fact) const {
    return ((facts_[vertex * words_ + fact / 64] >> unsigned(fact % 64)) & 1U) != 0;
  }
  /// The threads that have the fact.
  [[nodiscard]] ThreadSet with(const Vertices& vertices, int fact, ThreadSet among) const {
    ThreadSet found = 0;
    for (; among != 0; among &= among - 1)
      found |= has(vertices[std::countr_zero(among)], fact) ? among & (0 - among) : 0;
    return found;
  }
  /// The threads that have the fact anywhere.
  [[nodiscard]] ThreadSet ever_with(int fact) const { return ever_[fact]; }

  [[nodiscard]] int threads() const { return int(threads_.size()); }

 private:
  struct Thread {
    LocationId gate;
    std::uint32_t first_node;
    std::uint32_t first_start;  ///< node 0 has one more vertex for each value of the gate
  };
  class Builder;

  std::size_t words_;
  std::vector<Thread> threads_;
  std::vector<std::uint64_t> facts_;
  std::vector<ThreadSet> ever_;  ///< by fact
};

}  // namespace lockcheck::checker
