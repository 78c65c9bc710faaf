// A value is dead if no thread can read its location again. Erasing it makes equal the states that differ only in how
// the program has got there, such as in what the threads that have ended have left in their nodes.
#pragma once

#include <bit>
#include <lockcheck/checker/engine/automata/futures.hpp>
#include <lockcheck/checker/engine/machine/layout.hpp>

namespace lockcheck::checker {

class DeadValues {
 public:
  explicit DeadValues(const System& system)
      : futures_(system, {system.domains.size(), note_read}), varying_(futures_.at(0).size()) {
    for (std::size_t location = 0; location < system.domains.size(); ++location)
      varying_[location / kWordBits] |= Word{system.domains[location].size() > 1} << (location % kWordBits);
  }

  /// Its facts are the locations that are read.
  [[nodiscard]] const Futures& futures() const { return futures_; }

  [[nodiscard]] ThreadSet readers(const Futures::Vertices& vertices, LocationId location) const {
    return futures_.with(vertices, location, futures_.ever_with(location));
  }
  [[nodiscard]] bool is_read(const Futures::Vertices& vertices, LocationId location) const {
    return readers(vertices, location) != 0;
  }

  template <class Visit>
  void for_each_dead(const Futures::Vertices& vertices, Visit visit) const {
    for (std::size_t word = 0; word < varying_.size(); ++word) {
      Word dead = varying_[word];
      for (int thread = 0; thread < futures_.threads(); ++thread) dead &= ~futures_.at(vertices[thread])[word];
      for (; dead != 0; dead &= dead - 1) visit(LocationId(word * kWordBits) + std::countr_zero(dead));
    }
  }

 private:
  static void note_read(int /*thread*/, const Node& node, const Edge& /*edge*/, std::vector<int>& facts) {
    if (reads(node.action.kind)) facts.push_back(node.action.location);
  }

  Futures futures_;
  std::vector<Word> varying_;  ///< the locations with more than one value, one bit each
};

}  // namespace lockcheck::checker
