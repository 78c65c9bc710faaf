// Data-flow analysis on bit vectors, in the usual form of gen and kill. A fact holds at a vertex if it is generated
// there, or if it flows in from a vertex where it holds, along an arc that does not kill it.
//
// For a backward analysis, such as liveness, let facts flow from an edge's target to its source.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace lockcheck::checker {

class DataFlow {
 public:
  using Bits = std::span<const std::uint64_t>;

  DataFlow(std::size_t vertices, std::size_t words) : words_(words), facts_(vertices * words), arcs_(vertices) {}

  void generate(std::size_t vertex, std::size_t word, std::uint64_t bits) { facts_[vertex * words_ + word] |= bits; }
  void generate(std::size_t vertex, Bits bits);
  /// `killed` may be shorter than a vertex's facts.
  void add_flow(std::size_t from, std::size_t to, Bits killed = {});

  /// Returns the least fixpoint, as `words` words for each vertex in order.
  [[nodiscard]] std::vector<std::uint64_t> solve() &&;

 private:
  struct Flow {
    std::size_t to;
    std::uint32_t first_killed;
    std::uint32_t killed_words;
  };

  std::size_t words_;
  std::vector<std::uint64_t> facts_;
  std::vector<std::uint64_t> killed_;
  std::vector<std::vector<Flow>> arcs_;  ///< by source
};

}  // namespace lockcheck::checker
