// Picking one state to stand for all that differ from it by a permutation of threads.
//
// A fact is one field of a state having one value: "next[2] is 5", or "thread 3 is about to link to 1". Each thread
// gets a signature from the facts that mention it, refined by the signatures of the threads that they link it to, and
// proven swaps then sort the threads by signature. Whatever the signatures, the result is a symmetric image of the
// state, so they affect only how many states fold, never a verdict.
#pragma once

#include <lockcheck/checker/engine/machine/sequential.hpp>
#include <lockcheck/checker/engine/machine/swap.hpp>

namespace lockcheck::checker {

class Symmetry {
 public:
  /// A swap, by its two threads.
  using Exchange = std::pair<int, int>;

  explicit Symmetry(const SequentialMachine& machine);

  [[nodiscard]] bool is_trivial() const { return classes_.empty(); }
  [[nodiscard]] Actors peers(int thread) const { return peers_[thread]; }

  /// Replaces the state by its representative, and returns the threads' new numbers. `done` hears of each swap.
  Permutation canonicalise(Word* state, std::vector<Exchange>* done = nullptr) const;
  void apply(Exchange exchange, Word* state) const;

  /// A state with more fields than this is not folded.
  static constexpr std::size_t kMaxFields = 256;

 private:
  using Fact = std::uint32_t;
  using Signatures = std::array<std::uint32_t, kMaxThreads>;

  struct FactInfo {
    Word bits = 0;  ///< in its word of the state
    std::uint32_t word = 0;
    // Up to two threads that it singles out, each with a hash of its part in the fact; kMaxThreads for none.
    std::uint8_t first = kMaxThreads;
    std::uint8_t second = kMaxThreads;
    std::uint32_t first_part = 0;
    std::uint32_t second_part = 0;
  };

  struct Slot {
    Field field;
    Fact first_fact;
  };

  void find_classes(const System& system, std::vector<Swap>& swaps);
  void tabulate(const SequentialMachine& machine, const std::vector<Swap>& swaps);
  void describe_facts();
  void unpack(const Word* state, Fact* facts) const;
  void pack(const Fact* facts, Word* state) const;
  [[nodiscard]] Signatures sign(const Fact* facts) const;
  [[nodiscard]] const std::vector<Fact>& images(Exchange exchange) const {
    return images_[exchange.first * kMaxThreads + exchange.second];
  }

  int threads_;
  std::size_t words_;
  std::array<Actors, kMaxThreads> peers_{};
  std::vector<std::vector<int>> classes_;  ///< of two or more threads, any two of which have a proven swap
  std::vector<Slot> slots_;
  std::vector<FactInfo> facts_;
  std::vector<std::vector<Fact>> images_;  ///< by pair of threads, the lower first
};

}  // namespace lockcheck::checker
