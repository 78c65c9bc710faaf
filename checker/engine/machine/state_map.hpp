// What a proven swap of two threads does to a packed state.
#pragma once

#include <lockcheck/checker/engine/machine/layout.hpp>
#include <lockcheck/checker/engine/machine/swap.hpp>

namespace lockcheck::checker {

/// Every part of a state is either a field whose values are renamed, or a bit that only moves. The maps of one machine
/// list the same parts in the same order.
struct StateMap {
  struct Coded {
    Field from;
    Field to;
    std::vector<int> values;  ///< the image of each; negative if no reachable state has it
  };

  void add_coded(const Field& from, const Field& to, std::vector<int> values) {
    is_whole = is_whole && from.mask == to.mask;
    if (from.mask != 0) coded.push_back({from, to, std::move(values)});
  }

  /// A bit and its image must both be stored in the state, or neither.
  void add_bit(const Field& from, unsigned bit, const Field& to, unsigned image) {
    const bool is_stored = ((from.mask >> bit) & 1U) != 0;
    is_whole = is_whole && is_stored == (((to.mask >> image) & 1U) != 0);
    if (is_stored) bits.emplace_back(from.word * kWordBits + from.shift + bit, to.word * kWordBits + to.shift + image);
  }

  void add_bits(const Field& from, const Field& to) {
    for (unsigned bit = 0; bit < unsigned(std::popcount(from.mask | to.mask)); ++bit) add_bit(from, bit, to, bit);
  }

  std::vector<Coded> coded;
  std::vector<std::pair<unsigned, unsigned>> bits;  ///< each, and its image
  bool is_whole = true;                             ///< false if some part has no image
};

}  // namespace lockcheck::checker
