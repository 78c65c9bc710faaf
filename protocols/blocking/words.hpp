// How the blocking primitives keep their state in a gate's word.
#pragma once

#include <lockcheck/protocols/vocabulary/access.hpp>
#include <string>

namespace lockcheck::detail {

/// Runs an operation so that the checker remembers its result, and not the words that it read on the way. Without
/// this, a state that makes several calls would have a local state for each combination of those words.
template <class Env, class Operation>
bool forgetfully(Env& env, Site site, Operation operation) {
  bool result = false;
  env.repeat(result, site, [&] {
    result = operation();
    return true;
  });
  return result;
}

/// The word of a mutex, or of a reader-writer lock: 0 if free; else its owner and depth, or its readers.
struct OwnerWord {
  static constexpr std::uint32_t kDeeper = 1U << 8U;
  static constexpr std::uint32_t kReader = 1U << 24U;

  std::uint32_t word;

  [[nodiscard]] constexpr int owner() const { return int(word % kDeeper) - 1; }

  [[nodiscard]] constexpr NewWord taken_by(int me, bool recursive) const {
    if (word == 0) return std::uint32_t(me + 1);
    return recursive && owner() == me ? NewWord{word + kDeeper} : NewWord{};
  }
  /// Unchanged if `me` is not the owner.
  [[nodiscard]] constexpr NewWord released_by(int me) const {
    return owner() != me ? word : word < kDeeper ? 0 : word - kDeeper;
  }

  [[nodiscard]] constexpr NewWord shared() const { return owner() < 0 ? NewWord{word + kReader} : NewWord{}; }
  [[nodiscard]] constexpr NewWord unshared() const { return word < kReader ? word : word - kReader; }

  [[nodiscard]] std::string text() const {
    if (owner() < 0) return word == 0 ? "free" : std::to_string(word / kReader) + " reading";
    return "held by " + std::to_string(owner()) + (word < kDeeper ? "" : " x" + std::to_string(word / kDeeper + 1));
  }
};

inline constexpr GateFormat kOwnerFormat{[](std::uint32_t word, int /*detail*/) { return OwnerWord{word}.text(); }, 0,
                                         [](std::uint32_t word) { return OwnerWord{word}.owner(); }};

inline constexpr GateFormat kCountFormat{[](std::uint32_t word, int /*detail*/) { return std::to_string(word); }};

}  // namespace lockcheck::detail
