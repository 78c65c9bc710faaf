// A state is a few machine words, cut into bit fields.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace lockcheck::checker {

using Word = std::uint64_t;
using State = std::vector<Word>;
inline constexpr unsigned kWordBits = 64;

constexpr Word low_bits(unsigned count) { return count >= kWordBits ? ~Word{0} : (Word{1} << count) - 1; }

/// Never straddles two words. A field of no bits always reads 0.
struct Field {
  std::uint32_t word = 0;
  std::uint32_t shift = 0;
  Word mask = 0;

  bool operator==(const Field&) const = default;
  [[nodiscard]] Word get(const Word* state) const { return (state[word] >> shift) & mask; }
  void set(Word* state, Word value) const { state[word] = (state[word] & ~(mask << shift)) | (value << shift); }
};

class Layout {
 public:
  Field add_bits(unsigned bits) {
    if (bits == 0) return {};
    std::uint32_t word = 0;
    while (word < used_.size() && used_[word] + bits > kWordBits) ++word;
    if (word == used_.size()) used_.push_back(0);
    const Field field{word, used_[word], low_bits(bits)};
    used_[word] += bits;
    return field;
  }

  /// A field for the numbers below `count`.
  Field add_number(std::size_t count) { return add_bits(count < 2 ? 0 : std::bit_width(count - 1)); }

  [[nodiscard]] std::size_t words() const { return used_.size(); }

 private:
  std::vector<std::uint32_t> used_{0};  ///< bits, by word
};

}  // namespace lockcheck::checker
