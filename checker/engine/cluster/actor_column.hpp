#pragma once

#include <climits>
#include <lockcheck/checker/engine/cluster/spread_graph.hpp>

namespace lockcheck::checker {

/// A set of actors for each vertex of a spread graph. Few actors matter, so only the bytes that have any of those are
/// kept.
class ActorColumn {
 public:
  ActorColumn() = default;
  ActorColumn(const SpreadGraph& graph, const Actors& kept) : kept_(kept) {
    for (unsigned first = 0; first < Actors::kCount; first += CHAR_BIT) {
      if (byte_of(kept, first) != 0) firsts_.push_back(first);
    }
    bytes_ = graph.column<std::uint8_t>(firsts_.size());
  }

  [[nodiscard]] Actors at(Vertex vertex) const {
    Actors actors;
    const std::uint8_t* byte = bytes_.data() + vertex * firsts_.size();
    for (const unsigned first : firsts_) actors.bits[first / kWordBits] |= Word{*byte++} << (first % kWordBits);
    return actors;
  }

  /// Returns whether any of the actors was new at this vertex.
  bool add(Vertex vertex, const Actors& actors) {
    const Actors added = actors & kept_;
    bool is_news = false;
    std::uint8_t* byte = bytes_.data() + vertex * firsts_.size();
    for (const unsigned first : firsts_) {
      is_news = is_news || (byte_of(added, first) & ~*byte) != 0;
      *byte++ |= byte_of(added, first);
    }
    return is_news;
  }

  /// Whether the arc lags on none of the actors that are stored for its source.
  [[nodiscard]] bool lets_pass(Vertex from, const GraphArc& arc) const {
    return !arc.lags_on.any() || !arc.lags_on.meets(at(from));
  }

 private:
  static std::uint8_t byte_of(const Actors& actors, unsigned first) {
    return std::uint8_t(actors.bits[first / kWordBits] >> (first % kWordBits));
  }

  Actors kept_;
  std::vector<unsigned> firsts_;  ///< the number of the first actor in each byte that is kept
  std::vector<std::uint8_t> bytes_;
};

}  // namespace lockcheck::checker
