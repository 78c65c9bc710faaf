#pragma once

#include <cstdint>

namespace lockcheck::checker {

/// A map of the thread numbers to themselves, four bits each.
class Permutation {
 public:
  [[nodiscard]] constexpr int operator[](int thread) const { return int((images_ >> shift(thread)) & kMask); }
  constexpr void set(int thread, int image) {
    images_ = (images_ & ~(kMask << shift(thread))) | (std::uint64_t(image) << shift(thread));
  }

  /// First this, then `next`, for the threads below `threads`.
  [[nodiscard]] constexpr Permutation then(Permutation next, int threads) const {
    Permutation both;
    for (int thread = 0; thread < threads; ++thread) both.set(thread, next[(*this)[thread]]);
    return both;
  }

  [[nodiscard]] constexpr Permutation inverse(int threads) const {
    Permutation back;
    for (int thread = 0; thread < threads; ++thread) back.set((*this)[thread], thread);
    return back;
  }

  [[nodiscard]] constexpr std::uint64_t bits() const { return images_; }
  constexpr bool operator==(const Permutation&) const = default;

 private:
  static constexpr std::uint64_t kMask = 15;
  static constexpr unsigned shift(int thread) { return 4 * unsigned(thread); }

  std::uint64_t images_ = 0xFEDCBA9876543210ULL;
};

}  // namespace lockcheck::checker
