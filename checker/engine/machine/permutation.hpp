#pragma once

#include <algorithm>
#include <array>
#include <lockcheck/checker/engine/machine/layout.hpp>
#include <lockcheck/checker/terms/thread_set.hpp>

namespace lockcheck::checker {

/// A permutation of the thread numbers. A function that takes `threads` assumes that the numbers from there on are
/// fixed.
class Permutation {
 public:
  static constexpr int kThreadsPerWord = 8;
  /// Each byte holds a thread's number XOR its image, so the identity is all zeros.
  using Words = std::array<Word, kMostThreads / kThreadsPerWord>;

  [[nodiscard]] int operator[](int thread) const { return bytes()[thread] ^ thread; }
  void set(int thread, int image) {
    reinterpret_cast<std::uint8_t*>(words_.data())[thread] = std::uint8_t(image ^ thread);
  }

  /// First this, then `next`.
  [[nodiscard]] Permutation then(const Permutation& next, int threads = kMostThreads) const {
    Permutation both;
    for (int thread = 0; thread < threads; ++thread) both.set(thread, next[(*this)[thread]]);
    return both;
  }

  [[nodiscard]] Permutation inverse(int threads = kMostThreads) const {
    Permutation back;
    for (int thread = 0; thread < threads; ++thread) back.set((*this)[thread], thread);
    return back;
  }

  [[nodiscard]] ThreadSet image(ThreadSet set, int threads) const {
    ThreadSet result = set & ~low_bits(threads);
    for (ThreadSet rest = set & low_bits(threads); rest != 0; rest &= rest - 1)
      result |= thread_bit((*this)[std::countr_zero(rest)]);
    return result;
  }

  /// The threads whose images are in the set.
  [[nodiscard]] ThreadSet preimage(ThreadSet set, int threads) const {
    ThreadSet result = set & ~low_bits(threads);
    for (int thread = 0; set != 0 && thread < threads; ++thread) result |= ((set >> (*this)[thread]) & 1U) << thread;
    return result;
  }

  [[nodiscard]] bool is_identity() const {
    Word moved = 0;
    for (const Word word : words_) moved |= word;
    return moved == 0;
  }

  [[nodiscard]] const Words& words() const { return words_; }
  [[nodiscard]] Words& words() { return words_; }

 private:
  [[nodiscard]] const std::uint8_t* bytes() const { return reinterpret_cast<const std::uint8_t*>(words_.data()); }

  Words words_{};
};

/// A stack of permutations that stores only the words needed for `threads` threads.
class PermutationStack {
 public:
  explicit PermutationStack(int threads)
      : width_((threads + Permutation::kThreadsPerWord - 1) / Permutation::kThreadsPerWord) {}

  void push(const Permutation& permutation) {
    for (std::size_t word = 0; word < width_; ++word) words_.push_back(permutation.words()[word]);
    ++size_;
  }
  Permutation pop() {
    const Permutation last = (*this)[size_ - 1];
    shorten(size_ - 1);
    return last;
  }
  void shorten(std::size_t size) { words_.resize((size_ = size) * width_); }

  [[nodiscard]] Permutation operator[](std::size_t index) const {
    Permutation permutation;
    for (std::size_t word = 0; word < width_; ++word) permutation.words()[word] = words_[index * width_ + word];
    return permutation;
  }

 private:
  std::size_t width_;
  std::size_t size_ = 0;
  std::vector<Word> words_;
};

}  // namespace lockcheck::checker
