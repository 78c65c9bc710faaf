// Choosing one representative for all the states that differ by a permutation of threads.
//
// A fact is one field of a state having one value, such as "next[2] is 5" or "thread 3 is about to link to 1". Under
// weak memory, a set bit of a view is a fact too. Each thread gets a signature from the facts that mention it, refined
// by the signatures of the threads that they link it to. Proven swaps then sort the threads by signature. The result is
// always in the state's orbit, so the signatures affect only the size of the quotient, never a verdict.
#pragma once

#include <array>
#include <lockcheck/checker/engine/machine/machine.hpp>
#include <lockcheck/checker/terms/thresholds.hpp>

namespace lockcheck::checker {

class Symmetry {
 public:
  /// A swap, by its two threads.
  using Exchange = std::pair<int, int>;

  /// With an anchor, a state that the swaps do not cover is its own representative.
  explicit Symmetry(const Machine& machine, const Anchor* anchor = nullptr);

  [[nodiscard]] bool is_trivial() const { return classes_.empty(); }
  [[nodiscard]] const std::vector<Swap>& swaps() const { return swaps_; }
  [[nodiscard]] ThreadSet peers(int thread) const { return peers_[thread]; }

  /// Replaces the state by its representative, and returns the threads' new numbers. Appends each swap to `done`.
  Permutation canonicalise(Word* state, std::vector<Exchange>* done = nullptr) const;
  void apply(Exchange exchange, Word* state) const;

 private:
  using Fact = std::uint32_t;
  using Signatures = std::array<std::uint32_t, kMostThreads + 1>;  ///< the last entry is a dummy, for "no thread"

  struct FactInfo {
    Word bits = 0;  ///< in its word of the state
    std::uint32_t word = 0;
    // Up to two threads that it singles out, each with a hash of its part in the fact; kMostThreads for none.
    std::uint8_t first = kMostThreads;
    std::uint8_t second = kMostThreads;
    std::uint32_t first_part = 0;
    std::uint32_t second_part = 0;
  };

  struct Slot {
    Field field;
    Fact first_fact;
  };

  std::vector<StateMap> find_classes(const Machine& machine, const Anchor* anchor);
  void find_uncovered(const std::vector<StateMap>& maps);
  void tabulate(const std::vector<StateMap>& maps);
  void describe_facts();
  [[nodiscard]] std::span<Fact> unpack(const Word* state, Fact* facts) const;
  void pack(std::span<const Fact> facts, Word* state) const;
  [[nodiscard]] Signatures sign(std::span<const Fact> facts) const;
  [[nodiscard]] const std::vector<Fact>& images(Exchange exchange) const {
    return images_[exchange.first * threads_ + exchange.second];
  }

  int threads_;
  std::size_t words_;
  std::array<ThreadSet, kMostThreads> peers_{};
  std::vector<std::vector<int>> classes_;  ///< each has two or more threads, and a proven swap for every pair
  std::vector<Swap> swaps_;
  std::vector<Slot> slots_;
  bool is_sparse_ = false;
  std::vector<Word> moving_bits_;  ///< by word
  Fact first_bit_ = 0;             ///< from here on there is a fact for each bit of the state
  std::vector<FactInfo> facts_;
  std::vector<bool> is_uncovered_;         ///< by fact; empty without an anchor
  std::vector<std::vector<Fact>> images_;  ///< by pair of threads, the lower first
};

}  // namespace lockcheck::checker
